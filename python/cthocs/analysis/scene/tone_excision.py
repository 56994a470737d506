# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches once more without each steady tone that lies in a band, where it may hide a signal."""

from dataclasses import replace

import numpy as np

from ...classification.decision import KeptSamples
from ..families.ook import tone_finding
from ..families.family import Finding
from ..detection.spectrum import median
from ..features.tones import Tone, lone_tone_in, waveform_of
from ..options import AnalysisOptions
from .search import Search
from .emitter import Emitter
from ..detection.window import Window

_MAX_SEGMENTS = 8
_STRONG_SHARE = 0.1  # Of the signal's power. A weaker tone is not listed.
_OWN_CARRIER_RATES = 2e-3


def with_signals_under_tones(search: Search, options: AnalysisOptions) -> list[Emitter]:
    """A band with several tones keeps its first answer, as they are most likely its own."""
    window, emitters = search.window, search.emitters
    tones = _suspects(search)
    if not tones:
        return emitters
    again = Search(_without(tones, window), options, [tone.frequency_hz for tone in tones])
    for found in again.emitters:
        under = [tone for tone in tones if found.band.holds(tone.frequency_hz)]
        if len(under) != 1 or not found.finding.has_named_symbols or _owns(found, tone := under[0]):
            continue
        rivals = [emitter for emitter in emitters if _is_rival(emitter, found)]
        is_strong = tone.power > _STRONG_SHARE * found.power
        if all(_is_better(found.finding, rival.finding, is_strong) for rival in rivals):
            emitters = [emitter for emitter in emitters if emitter not in rivals]
            emitters += [found, _as_emitter(tone, found, window, options)] if is_strong else [found]
    return emitters


def _suspects(search: Search) -> list[Tone]:
    if search.window.is_real and not search.window.is_dense:
        return []  # The tone's image is spread over the kept samples, and cannot be cut out.
    tones: list[Tone] = []
    usual_density = float(median(search.detector.spectrum.density))
    for segment in search.segments[:_MAX_SEGMENTS]:
        floor_density = min(segment.base_density, usual_density)
        tone = lone_tone_in(search.window.channel, segment.band.scaled(1.4), floor_density)
        is_new = tone and not any(other.bins[len(other.bins) // 2] in tone.bins for other in tones)
        if tone and is_new and not any(_explains(emitter, tone) for emitter in search.emitters):
            tones.append(tone)
    return tones


def _explains(emitter: Emitter, tone: Tone) -> bool:
    """A keyed carrier has lines of its own."""
    has_levels = emitter.finding.is_locked and emitter.finding.levels is not None
    return has_levels and bool(emitter.band.holds(tone.frequency_hz))


def _without(tones: list[Tone], window: Window) -> Window:
    waveform, indices = waveform_of(tones, window.channel), window.kept.indices
    kept = KeptSamples(indices, window.kept.values - waveform[indices])
    samples = window.channel.samples.copy()
    if window.is_dense:
        samples -= waveform
    else:
        samples[indices] -= waveform[indices] / np.float32(window.gamma)
    return replace(window, channel=replace(window.channel, samples=samples), kept=kept)


def _is_rival(emitter: Emitter, found: Emitter) -> bool:
    shares = emitter.band.share_in(found.band), found.band.share_in(emitter.band)
    return max(shares) > 0.6 and found.detection.share_of_time_in(emitter.detection) > 0.5


def _is_better(found: Finding, rival: Finding, is_tone_strong: bool) -> bool:
    """An idle pattern makes a line too, but without that line its symbols only get worse."""
    if found.deviation_hz or not rival.has_named_symbols:
        return True
    # The rival counts a strong tone as signal, so its share of noise says nothing.
    return not found.is_distorted if is_tone_strong else found.noise_share < rival.noise_share


def _owns(found: Emitter, tone: Tone) -> bool:
    """On-off keying without its carrier is BPSK, or else has merely been damaged."""
    finding = found.finding
    if finding.symbols is None or finding.is_staggered:
        return finding.is_bare_carrier
    apart_rates = abs(tone.frequency_hz - found.carrier_hz) / (finding.symbol_rate_hz or 1.0)
    return apart_rates < _OWN_CARRIER_RATES and abs(np.mean(finding.symbols**2)) > 0.3


def _as_emitter(tone: Tone, host: Emitter, window: Window, options: AnalysisOptions) -> Emitter:
    finding = replace(
        tone_finding(tone, options.hints, 1 / window.duration_s),
        offset_hz=tone.frequency_hz - host.channel.center_hz,
        noise_density=host.channel.floor_density if window.is_dense else None,
    )
    throughout = replace(host.detection, bursts_s=np.array([[0, window.duration_s]]))
    return Emitter(throughout, host.channel, finding)
