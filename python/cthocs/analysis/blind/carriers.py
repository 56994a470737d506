# SPDX-License-Identifier: GPL-3.0-or-later
"""An unmodulated carrier, steady or keyed on and off."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..front_end.channel import phasors
from ..front_end.emission import Emission
from ..front_end.tones import Tone
from .finding import Finding, Hints
from .keying import WIDE_OPEN, Levels, changes_on_coarser_grid, step_clocks
from .lines import LineSpectrum
from .pieces import Pieces
from .tracking import track_line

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


def identify_tone(emission: Emission, hints: Hints) -> Finding | None:
    if hints.symbol_rate_hz or not (len(emission) < _SHORT_EMISSION or emission.has_line):
        return None
    # In a band much wider than itself, FM could be followed like a tone that wanders.
    is_wide = len(emission) >= _SHORT_EMISSION
    width_hz = emission.span_hz(0.8)
    if is_wide and width_hz * len(emission) / emission.rate_hz > _MAX_TONE_CYCLES:
        return None
    power = float(np.mean(np.abs(emission.samples) ** 2)) + 1e-30
    noise = min(emission.floor_density * emission.passband.width_hz, power)
    bursts, places = Pieces(emission.edges), np.arange(len(emission), dtype=float)
    times = emission.times_s(places) * emission.rate_hz
    track = track_line(emission.samples / power**0.5, bursts, times, _TONE_HALF_WINDOW)
    tone_power = np.mean((emission.samples * phasors(-track.turns)).real) ** 2
    cycles = len(emission) * emission.passband.width_hz / emission.rate_hz
    rest = power - tone_power
    allowed = noise * (1.1 + 5 / cycles**0.5) + _MAX_SIDEBAND_SHARES[is_wide] * tone_power
    if (
        min(cycles, 2 * track.smoothing.half_window) * tone_power / power < _TONE_NATS
        or rest > allowed
    ):
        return None

    frequency, slope = track.trend(bursts, times)
    reach_hz = 1.4 * emission.width_hz
    spectrum = LineSpectrum(
        "x", emission.samples, emission.edges, emission.rate_hz, (-reach_hz, reach_hz)
    )
    spectrum.marks[frequency * emission.rate_hz] = "carrier"
    return Finding(
        hints.decision({"tone": _TONE_CONFIDENCE}),
        offset_hz=frequency * emission.rate_hz,
        bandwidth_hz=min(emission.width_hz, 2 * width_hz),
        drift_hz_per_s=slope * emission.rate_hz**2,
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


def identify_ook(emission: Emission, hints: Hints) -> Finding | None:
    samples = emission.low_passed(1.3 * emission.width_hz)
    power = np.abs(samples) ** 2
    if np.mean(power < _DARK_POWER * power.mean()) < _MIN_DARK_SHARE and not emission.has_line:
        return None
    turns_per_sample = np.angle(np.vdot(samples[:-2], samples[2:])) / (4 * np.pi)
    samples = samples * phasors(-turns_per_sample * np.arange(len(samples)))

    for clock, spectrum in step_clocks(emission, np.sqrt(power), "steps of |x|", hints):
        half_length = int(0.3 * emission.rate_hz / clock.rate_hz)
        smooth = uniform_filter1d(samples, 2 * half_length + 1)
        symbols = clock.sample(smooth)
        levels = Levels.fit(np.abs(symbols), 2, clock.bursts)
        if levels.opening < 1 or changes_on_coarser_grid(levels.decided, clock.bursts):
            continue
        if not levels.are_held(np.abs(clock.sample(smooth, 0.5))):
            continue
        is_on = levels.decided > 0
        off_power, on_power = (np.mean(levels.values[part] ** 2) for part in (~is_on, is_on))
        noise_power = emission.floor_density * emission.rate_hz / (2 * half_length + 1)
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
            offset_hz=turns_per_sample * emission.rate_hz + left_hz,
            bandwidth_hz=2 * clock.rate_hz,
            symbol_rate_hz=clock.rate_hz,
            is_locked=levels.opening > WIDE_OPEN,
            is_bare_carrier=True,
            spectra=[spectrum],
            levels=levels.values / levels.values[is_on].mean(),
        )
    return None
