# SPDX-License-Identifier: GPL-3.0-or-later
"""An unmodulated carrier, steady or keyed on and off."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..detection.channel import phasors
from ..detection.gated_channel import GatedChannel
from ..features.tones import Tone
from .family import Finding, Hints
from ..sync.slicer import WIDE_OPEN, Levels, changes_on_coarser_grid, step_clocks
from ..features.lines import LineSpectrum
from ..detection.pieces import Pieces
from ..sync.carrier import track_line

_SHORT_EMISSION = 2048
_TONE_NATS = 25.0
_TONE_HALF_WINDOW = 20
_MAX_SIDEBAND_SHARES = (0.04, 0.01)  # Close in, where fading lies, and far out.
_MAX_TONE_CYCLES = 300
_TONE_CONFIDENCE = 0.99
_BURIED_TONE_CONFIDENCE = 0.9

_DARK_POWER = 0.1  # Of the mean. Gaussian samples are darker in 9.5% of the time.
_MIN_DARK_SHARE = 0.14
_MAX_OFF_POWER = 0.08
_MAX_ON_SCATTER = 0.25
_MIN_STEADY_PHASE = 0.7


def identify_tone(channel: GatedChannel, hints: Hints) -> Finding | None:
    if hints.symbol_rate_hz or not (len(channel) < _SHORT_EMISSION or channel.has_line):
        return None
    # In a band much wider than itself, FM could be followed like a tone that wanders.
    is_wide = len(channel) >= _SHORT_EMISSION
    width_hz = channel.span_hz(0.8)
    if is_wide and width_hz * len(channel) / channel.rate_hz > _MAX_TONE_CYCLES:
        return None
    power = float(np.mean(np.abs(channel.samples) ** 2)) + 1e-30
    noise = min(channel.floor_density * channel.passband.width_hz, power)
    bursts, places = Pieces(channel.edges), np.arange(len(channel), dtype=float)
    times = channel.times_s(places) * channel.rate_hz
    track = track_line(channel.samples / power**0.5, bursts, times, _TONE_HALF_WINDOW)
    tone_power = np.mean((channel.samples * phasors(-track.turns)).real) ** 2
    cycles = len(channel) * channel.passband.width_hz / channel.rate_hz
    rest = power - tone_power
    allowed = noise * (1.1 + 5 / cycles**0.5) + _MAX_SIDEBAND_SHARES[is_wide] * tone_power
    if (
        min(cycles, 2 * track.smoothing.half_window) * tone_power / power < _TONE_NATS
        or rest > allowed
    ):
        return None

    frequency, slope = track.trend(bursts, times)
    reach_hz = 1.4 * channel.width_hz
    spectrum = LineSpectrum(
        "x", channel.samples, channel.edges, channel.rate_hz, (-reach_hz, reach_hz)
    )
    spectrum.marks[frequency * channel.rate_hz] = "carrier"
    return Finding(
        hints.decision({"tone": _TONE_CONFIDENCE}),
        offset_hz=frequency * channel.rate_hz,
        bandwidth_hz=min(channel.width_hz, 2 * width_hz),
        drift_hz_per_s=slope * channel.rate_hz**2,
        is_locked=True,
        is_bare_carrier=True,
        spectra=[spectrum],
    )


def tone_finding(tone: Tone, hints: Hints, resolution_hz: float) -> Finding:
    """Of one that was cut out of another signal's band. Its offset is from the window's centre."""
    return Finding(
        hints.decision({"tone": _BURIED_TONE_CONFIDENCE}),
        tone.frequency_hz,
        2 * resolution_hz,
        power=tone.power,
        is_bare_carrier=True,
    )


def identify_ook(channel: GatedChannel, hints: Hints) -> Finding | None:
    samples = channel.low_passed(1.3 * channel.width_hz)
    power = np.abs(samples) ** 2
    if np.mean(power < _DARK_POWER * power.mean()) < _MIN_DARK_SHARE and not channel.has_line:
        return None
    turns_per_sample = np.angle(np.vdot(samples[:-2], samples[2:])) / (4 * np.pi)
    samples = samples * phasors(-turns_per_sample * np.arange(len(samples)))

    for clock, spectrum in step_clocks(channel, np.sqrt(power), "steps of |x|", hints):
        half_length = int(0.3 * channel.rate_hz / clock.rate_hz)
        smooth = uniform_filter1d(samples, 2 * half_length + 1)
        symbols = clock.sample(smooth)
        levels = Levels.fit(np.abs(symbols), 2, clock.bursts)
        if levels.opening < 1 or changes_on_coarser_grid(levels.decided, clock.bursts):
            continue
        if not levels.are_held(np.abs(clock.sample(smooth, 0.5))):
            continue
        is_on = levels.decided > 0
        off_power, on_power = (np.mean(levels.values[part] ** 2) for part in (~is_on, is_on))
        noise_power = channel.floor_density * channel.rate_hz / (2 * half_length + 1)
        if off_power > _MAX_OFF_POWER * on_power + min(1.5 * noise_power, 0.15 * on_power):
            continue
        if np.std(levels.values[is_on]) > _MAX_ON_SCATTER * levels.values[is_on].mean():
            continue
        turning = (clock.sample(samples, 0.15) * clock.sample(samples, -0.15).conj())[is_on]
        if abs(turning.sum()) < _MIN_STEADY_PHASE * np.abs(turning).sum():
            continue
        left_hz = float(np.angle(turning.sum())) / (2 * np.pi) * clock.rate_hz / 0.3
        return Finding(
            hints.decision({"ook": levels.confidence}),
            offset_hz=turns_per_sample * channel.rate_hz + left_hz,
            bandwidth_hz=2 * clock.rate_hz,
            symbol_rate_hz=clock.rate_hz,
            is_locked=levels.opening > WIDE_OPEN,
            is_bare_carrier=True,
            spectra=[spectrum],
            levels=levels.values / levels.values[is_on].mean(),
        )
    return None
