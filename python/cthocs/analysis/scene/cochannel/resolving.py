# SPDX-License-Identifier: GPL-3.0-or-later
"""Looks into each band for components that overlap, and lists them in place of their sum."""

from dataclasses import replace

import numpy as np

from ....classification.decision import UNKNOWN
from ...families.ook import tone_finding
from ...families.family import Finding, Hints
from ...detection.channel import Band
from ...detection.detection import Detection
from ...options import AnalysisOptions
from ..component import Emitter
from ...detection.window import Window
from .components import Component, ComponentFit
from .grouping import components_in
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
    emitters: list[Emitter], detections: list[Detection], window: Window, options: AnalysisOptions
) -> list[Emitter]:
    """`detections` need no emitter, since a mixture may have passed for noise or for a passband."""
    covered: list[tuple[Band, Detection]] = []
    by_size = sorted(detections, key=lambda seen: -seen.segment.band.width_hz * seen.segment.power)
    for detection in by_size[:_MAX_BANDS]:
        if any(
            _lies_in(detection, band, other) and not _is_narrow(detection, other)
            for band, other in covered
        ):
            continue
        mixture = Mixture.of(window, detection.segment.band, _longest_burst(detection, window))
        fit = mixture and components_in(mixture, detection.segment.band, options)
        if not (mixture and fit):
            continue
        covered.append((fit.band, detection))
        inside = [
            emitter
            for emitter in emitters
            if _lies_in(emitter.detection, fit.band, detection)
            and not (_is_narrow(emitter.detection, detection) and _is_beyond_doubt(emitter))
        ]
        around = [s for s in emitters if fit.band.share_in(s.band) > 0.6 and s not in inside]
        if any(_is_beyond_doubt(s) and detection.share_of_time_in(s.detection) > 0.5 for s in around):
            continue
        if findings := _better_than(inside, mixture, fit, options.hints):
            channel = detection.channel
            # Where samples were dropped before the front end, their own noise hides the floor.
            floor = min(channel.floor_density, mixture.floor_density) if window.is_dense else None
            emitters = [emitter for emitter in emitters if emitter not in inside] + [
                Emitter(
                    detection,
                    channel,
                    replace(f, offset_hz=f.offset_hz - channel.center_hz, noise_density=floor),
                )
                for f in findings
            ]
    return emitters


def _lies_in(detection: Detection, band: Band, during: Detection) -> bool:
    return detection.segment.band.share_in(band) > 0.6 and detection.share_of_time_in(during) > 0.5


def _is_narrow(detection: Detection, wide: Detection) -> bool:
    """Whether its rate lies below those that are searched in the wide one."""
    return detection.segment.band.width_hz < RATE_RANGE_WIDTHS[0] * wide.segment.band.width_hz


def _longest_burst(detection: Detection, window: Window) -> range:
    start_s, stop_s = detection.bursts_s[np.argmax(np.diff(detection.bursts_s))]
    return range(*(round(time_s * window.channel.rate_hz) for time_s in (start_s, stop_s)))


def _better_than(
    emitters: list[Emitter], mixture: Mixture, fit: ComponentFit, hints: Hints
) -> list[Finding]:
    """What to list in place of `emitters`, with carriers from the window's centre; or nothing.

    Frames, fading and drift make one signal look like several. So unless the components explain
    the whole spectrum, an emitter that is beyond doubt stands, and a component needs a name.
    """
    twins = [next((s for s in emitters if _is_twin(s, e)), None) for e in fit.components]
    power = sum(component.power for component in fit.components)
    tones = [
        tone
        for tone in mixture.tones
        if tone.power > _MIN_TONE_SHARE * power and fit.band.holds(tone.frequency_hz)
    ]
    # A tone can make QAM look like BPSK or MSK. Keyed carriers have tones of their own.
    standing = [
        emitter
        for emitter in emitters
        if _is_beyond_doubt(emitter)
        and (len(tones) != 1 or emitter.finding.is_bare_carrier or emitter.finding.deviation_hz)
    ]
    is_plainly_several = fit.is_complete and len(fit.components) > 1
    if not is_plainly_several and (any(twins) or standing):
        return []
    classes = hints.catalogue.overlapping_constellations
    # Splatter and ghosts have faint lines too, where the search rightly listed nothing.
    stands_out = power > _FAINT_POWER and fit.components[0].nats > _CLEAR_NATS
    if not classes or not (emitters or fit.is_complete or stands_out):
        return []

    results = labelled(mixture, fit, classes)
    is_named = results[0].decision.modulation != UNKNOWN if emitters else _is_sure(results[0])
    if not (is_plainly_several or is_named):
        return []
    findings = [
        replace(twin.finding, offset_hz=twin.carrier_hz, power=result.component.power)
        if twin
        else _finding(result)
        for result, twin in zip(results, twins, strict=True)
        if is_plainly_several or result is results[0] or _is_sure(result)
    ]
    return findings + [tone_finding(tone, hints, mixture.step_hz) for tone in tones]


def _is_sure(result: Labelled) -> bool:
    return result.decision.modulation != UNKNOWN and result.decision.confidence > _SURE


def _is_twin(emitter: Emitter, component: Component) -> bool:
    """Whether it is this component and little else. Its symbols then tell more than cumulants."""
    is_same = abs((emitter.finding.symbol_rate_hz or 0.0) / component.rate_hz - 1) < _SAME_RATE
    is_alone = component.power * (1 + 2 * component.level_error) > _ALONE_SHARE * emitter.power
    return emitter.finding.is_named and is_same and is_alone


def _is_beyond_doubt(emitter: Emitter) -> bool:
    """FSK and MSK lock only when alone. A mixture can pass for clean QAM, but has no clusters."""
    finding = emitter.finding
    if not finding.has_named_symbols:
        return False
    is_linear = finding.pulse is not None and not finding.is_staggered
    return not is_linear or finding.are_points_apart


def _finding(result: Labelled) -> Finding:
    component = result.component
    return Finding(
        result.decision,
        result.carrier_hz,
        component.band.width_hz,
        component.rate_hz,
        component.pulse,
        power=component.power,
        symbols=result.symbols,
        noise_share=result.noise_share,
    )
