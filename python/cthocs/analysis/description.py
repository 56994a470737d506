# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts what was found of a source into the user's units."""

import math

import numpy as np

from .front_end.channel import wrapped
from .report import Signal, alternatives_to
from .source import Source
from .window import Window


def describe(source: Source, window: Window, start_s: float, center_hz: float | None) -> Signal:
    finding, sighting = source.finding, source.sighting
    decision, duration_s = finding.decision, float(np.ptp(sighting.bursts_s))
    # A real signal has half the power of its analytic one.
    power = source.power * window.scale**2 / (2 if window.is_real else 1)
    return Signal(
        decision.modulation,
        confidence=decision.probabilities.get(decision.modulation),
        symbol_rate_hz=_plain(finding.symbol_rate_hz),
        carrier_hz=float(wrapped(source.carrier_hz, window.channel.rate_hz)),
        snr_db=_snr_db(source, window),
        start_s=start_s + float(sighting.bursts_s.min()),
        duration_s=duration_s,
        center_frequency_hz=center_hz,
        bandwidth_hz=float(finding.bandwidth_hz),
        power_db=10 * math.log10(power),
        roll_off=finding.roll_off,
        deviation_hz=_plain(finding.deviation_hz),
        drift_hz_per_s=_drift_hz_per_s(finding.drift_hz_per_s, duration_s),
        duty_cycle=sighting.on_s / duration_s,
        alternatives=alternatives_to(decision.modulation, decision.probabilities),
    )


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def _drift_hz_per_s(drift: float | None, duration_s: float) -> float | None:
    """To three digits, and 0 if it hardly bends the phase."""
    if drift is None:
        return None
    return float(f"{drift:.3g}") if abs(drift) * duration_s**2 > 0.05 else 0.0


def _snr_db(source: Source, window: Window) -> float | None:
    finding, emission = source.finding, source.emission
    if finding.power is not None:
        if (density := finding.noise_density) is None:
            return None
    elif window.is_dense:
        is_own = finding.noise_density is not None and not window.is_sampled
        density = finding.noise_density if is_own else source.sighting.emission.floor_density
    elif window.is_real:
        return None  # The image that dropped samples leave cannot be told from noise.
    elif emission.sparse is None:
        density = (finding.noise_density or emission.floor_density) * _surviving_share(
            source, window
        )
    elif finding.noise_density is not None:
        density = finding.noise_density
    else:
        return None
    assert density is not None
    return 10 * math.log10(source.power / (density * finding.bandwidth_hz))


def _surviving_share(source: Source, window: Window) -> float:
    """A least-squares fit to the kept samples raises the noise in its band by the inverse."""
    return window.gamma - source.emission.passband.width_hz / window.channel.rate_hz * (
        1 - window.gamma
    )
