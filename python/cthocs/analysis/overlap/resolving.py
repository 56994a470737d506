# SPDX-License-Identifier: GPL-3.0-or-later
"""Looks into each band for emitters that overlap, and lists them in place of their sum."""

from dataclasses import replace

import numpy as np

from ...classification.decision import UNKNOWN
from ..blind.carriers import tone_finding
from ..blind.finding import Finding, Hints
from ..front_end.channel import Band
from ..front_end.sighting import Sighting
from ..options import AnalysisOptions
from ..source import Source
from ..window import Window
from .emitters import Emitter, EmitterFit
from .grouping import emitters_in
from .labelling import Labelled, labelled
from .mixture import Mixture
from .rates import RATE_RANGE_WIDTHS

_MAX_BANDS = 8
_SAME_RATE = 5e-3
_ALONE_SHARE = 0.92
_FAINT_POWER = 0.01  # Of the window's.
_CLEAR_NATS = 60.0
_MIN_TONE_SHARE = 0.1
_SURE = 0.8


def resolved(
    sources: list[Source], sightings: list[Sighting], window: Window, known: AnalysisOptions
) -> list[Source]:
    """`sightings` need no source, since a mixture may have passed for noise or for a passband."""
    covered: list[tuple[Band, Sighting]] = []
    by_size = sorted(sightings, key=lambda seen: -seen.hump.band.width_hz * seen.hump.power)
    for sighting in by_size[:_MAX_BANDS]:
        if any(
            _lies_in(sighting, band, other) and not _is_narrow(sighting, other)
            for band, other in covered
        ):
            continue
        mixture = Mixture.of(window, sighting.hump.band, _longest_burst(sighting, window))
        fit = mixture and emitters_in(mixture, sighting.hump.band, known)
        if not (mixture and fit):
            continue
        covered.append((fit.band, sighting))
        inside = [
            source
            for source in sources
            if _lies_in(source.sighting, fit.band, sighting)
            and not (_is_narrow(source.sighting, sighting) and _is_beyond_doubt(source))
        ]
        around = [s for s in sources if fit.band.share_in(s.band) > 0.6 and s not in inside]
        if any(_is_beyond_doubt(s) and sighting.share_of_time_in(s.sighting) > 0.5 for s in around):
            continue
        if findings := _better_than(inside, mixture, fit, known.hints):
            emission = sighting.emission
            # Where samples were dropped before the front end, their own noise hides the floor.
            floor = min(emission.floor_density, mixture.floor_density) if window.is_dense else None
            sources = [source for source in sources if source not in inside] + [
                Source(
                    sighting,
                    emission,
                    replace(f, offset_hz=f.offset_hz - emission.centre_hz, noise_density=floor),
                )
                for f in findings
            ]
    return sources


def _lies_in(sighting: Sighting, band: Band, during: Sighting) -> bool:
    return sighting.hump.band.share_in(band) > 0.6 and sighting.share_of_time_in(during) > 0.5


def _is_narrow(sighting: Sighting, wide: Sighting) -> bool:
    """Whether its rate lies below those that are searched in the wide one."""
    return sighting.hump.band.width_hz < RATE_RANGE_WIDTHS[0] * wide.hump.band.width_hz


def _longest_burst(sighting: Sighting, window: Window) -> range:
    start_s, stop_s = sighting.bursts_s[np.argmax(np.diff(sighting.bursts_s))]
    return range(*(round(time_s * window.channel.rate_hz) for time_s in (start_s, stop_s)))


def _better_than(
    sources: list[Source], mixture: Mixture, fit: EmitterFit, hints: Hints
) -> list[Finding]:
    """What to list in place of `sources`, with carriers from the window's centre; or nothing.

    Frames, fading and drift make one signal look like several. So unless the emitters explain
    the whole spectrum, a source that is beyond doubt stands, and an emitter needs a name.
    """
    twins = [next((s for s in sources if _is_twin(s, e)), None) for e in fit.emitters]
    power = sum(emitter.power for emitter in fit.emitters)
    tones = [
        tone
        for tone in mixture.tones
        if tone.power > _MIN_TONE_SHARE * power and fit.band.holds(tone.frequency_hz)
    ]
    # A tone can make QAM look like BPSK or MSK. Keyed carriers have tones of their own.
    standing = [
        source
        for source in sources
        if _is_beyond_doubt(source)
        and (len(tones) != 1 or source.finding.is_bare_carrier or source.finding.deviation_hz)
    ]
    is_plainly_several = fit.is_complete and len(fit.emitters) > 1
    if not is_plainly_several and (any(twins) or standing):
        return []
    classes = hints.catalogue.overlapping_constellations
    # Splatter and ghosts have faint lines too, where the search rightly listed nothing.
    stands_out = power > _FAINT_POWER and fit.emitters[0].nats > _CLEAR_NATS
    if not classes or not (sources or fit.is_complete or stands_out):
        return []

    results = labelled(mixture, fit, classes)
    is_named = results[0].decision.modulation != UNKNOWN if sources else _is_sure(results[0])
    if not (is_plainly_several or is_named):
        return []
    findings = [
        replace(twin.finding, offset_hz=twin.carrier_hz, power=result.emitter.power)
        if twin
        else _finding(result)
        for result, twin in zip(results, twins, strict=True)
        if is_plainly_several or result is results[0] or _is_sure(result)
    ]
    return findings + [tone_finding(tone, hints, mixture.step_hz) for tone in tones]


def _is_sure(result: Labelled) -> bool:
    return result.decision.modulation != UNKNOWN and result.decision.confidence > _SURE


def _is_twin(source: Source, emitter: Emitter) -> bool:
    """Whether it is this emitter and little else. Its symbols then tell more than cumulants."""
    is_same = abs((source.finding.symbol_rate_hz or 0.0) / emitter.rate_hz - 1) < _SAME_RATE
    is_alone = emitter.power * (1 + 2 * emitter.level_error) > _ALONE_SHARE * source.power
    return source.finding.is_named and is_same and is_alone


def _is_beyond_doubt(source: Source) -> bool:
    """FSK and MSK lock only when alone. A mixture can pass for clean QAM, but has no clusters."""
    finding = source.finding
    if not finding.has_named_symbols:
        return False
    is_linear = finding.pulse is not None and not finding.is_staggered
    return not is_linear or finding.are_points_apart


def _finding(result: Labelled) -> Finding:
    emitter = result.emitter
    return Finding(
        result.decision,
        result.carrier_hz,
        emitter.band.width_hz,
        emitter.rate_hz,
        emitter.pulse,
        power=emitter.power,
        symbols=result.symbols,
        noise_share=result.noise_share,
    )
