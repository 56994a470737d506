# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches once more without each steady tone that lies in a band, where it may hide a signal."""

from dataclasses import replace

import numpy as np

from ..classification.decision import KeptSamples
from .blind.carriers import tone_finding
from .blind.finding import Finding
from .front_end.spectrum import median
from .front_end.tones import Tone, lone_tone_in, waveform_of
from .options import AnalysisOptions
from .search import Search
from .source import Source
from .window import Window

_MAX_HUMPS = 8
_STRONG_SHARE = 0.1  # Of the signal's power. A weaker tone is not listed.
_OWN_CARRIER_RATES = 2e-3


def with_signals_under_tones(search: Search, known: AnalysisOptions) -> list[Source]:
    """A band with several tones keeps its first answer, as they are most likely its own."""
    window, sources = search.window, search.sources
    tones = _suspects(search)
    if not tones:
        return sources
    again = Search(_without(tones, window), known, [tone.frequency_hz for tone in tones])
    for found in again.sources:
        under = [tone for tone in tones if found.band.holds(tone.frequency_hz)]
        if len(under) != 1 or not found.finding.has_named_symbols or _owns(found, tone := under[0]):
            continue
        rivals = [source for source in sources if _is_rival(source, found)]
        is_strong = tone.power > _STRONG_SHARE * found.power
        if all(_is_better(found.finding, rival.finding, is_strong) for rival in rivals):
            sources = [source for source in sources if source not in rivals]
            sources += [found, _as_source(tone, found, window, known)] if is_strong else [found]
    return sources


def _suspects(search: Search) -> list[Tone]:
    if search.window.is_real and not search.window.is_dense:
        return []  # The tone's image is spread over the kept samples, and cannot be cut out.
    tones: list[Tone] = []
    usual_density = float(median(search.survey.spectrum.density))
    for hump in search.humps[:_MAX_HUMPS]:
        floor_density = min(hump.base_density, usual_density)
        tone = lone_tone_in(search.window.channel, hump.band.scaled(1.4), floor_density)
        is_new = tone and not any(known.bins[len(known.bins) // 2] in tone.bins for known in tones)
        if tone and is_new and not any(_explains(source, tone) for source in search.sources):
            tones.append(tone)
    return tones


def _explains(source: Source, tone: Tone) -> bool:
    """A keyed carrier has lines of its own."""
    has_levels = source.finding.is_locked and source.finding.levels is not None
    return has_levels and bool(source.band.holds(tone.frequency_hz))


def _without(tones: list[Tone], window: Window) -> Window:
    waveform, indices = waveform_of(tones, window.channel), window.kept.indices
    kept = KeptSamples(indices, window.kept.values - waveform[indices])
    samples = window.channel.samples.copy()
    if window.is_dense:
        samples -= waveform
    else:
        samples[indices] -= waveform[indices] / np.float32(window.gamma)
    return replace(window, channel=replace(window.channel, samples=samples), kept=kept)


def _is_rival(source: Source, found: Source) -> bool:
    shares = source.band.share_in(found.band), found.band.share_in(source.band)
    return max(shares) > 0.6 and found.sighting.share_of_time_in(source.sighting) > 0.5


def _is_better(found: Finding, rival: Finding, is_tone_strong: bool) -> bool:
    """An idle pattern makes a line too, but without that line its symbols only get worse."""
    if found.deviation_hz or not rival.has_named_symbols:
        return True
    # The rival counts a strong tone as signal, so its share of noise says nothing.
    return not found.is_distorted if is_tone_strong else found.noise_share < rival.noise_share


def _owns(found: Source, tone: Tone) -> bool:
    """On-off keying without its carrier is BPSK, or else has merely been damaged."""
    finding = found.finding
    if finding.symbols is None or finding.is_staggered:
        return finding.is_bare_carrier
    apart_rates = abs(tone.frequency_hz - found.carrier_hz) / (finding.symbol_rate_hz or 1.0)
    return apart_rates < _OWN_CARRIER_RATES and abs(np.mean(finding.symbols**2)) > 0.3


def _as_source(tone: Tone, host: Source, window: Window, known: AnalysisOptions) -> Source:
    finding = replace(
        tone_finding(tone, known.hints, 1 / window.duration_s),
        offset_hz=tone.frequency_hz - host.emission.centre_hz,
        noise_density=host.emission.floor_density if window.is_dense else None,
    )
    throughout = replace(host.sighting, bursts_s=np.array([[0, window.duration_s]]))
    return Source(throughout, host.emission, finding)
