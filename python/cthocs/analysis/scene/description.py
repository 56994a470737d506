# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts what was found of an emitter into the user's units."""

import math

import numpy as np

from ..detection.channel import wrapped
from ..report import Signal, alternatives_to
from .emitter import Emitter
from ..detection.window import Window


def describe(emitter: Emitter, window: Window, start_s: float, center_hz: float | None) -> Signal:
    finding, detection = emitter.finding, emitter.detection
    decision, duration_s = finding.decision, float(np.ptp(detection.bursts_s))
    # A real signal has half the power of its analytic one.
    power = emitter.power * window.scale**2 / (2 if window.is_real else 1)
    return Signal(
        decision.modulation,
        confidence=decision.probabilities.get(decision.modulation),
        symbol_rate_hz=_plain(finding.symbol_rate_hz),
        carrier_hz=float(wrapped(emitter.carrier_hz, window.channel.rate_hz)),
        snr_db=_snr_db(emitter, window),
        start_s=start_s + float(detection.bursts_s.min()),
        duration_s=duration_s,
        center_frequency_hz=center_hz,
        bandwidth_hz=float(finding.bandwidth_hz),
        power_db=10 * math.log10(power),
        roll_off=finding.roll_off,
        deviation_hz=_plain(finding.deviation_hz),
        drift_hz_per_s=_drift_hz_per_s(finding.drift_hz_per_s, duration_s),
        duty_cycle=detection.on_s / duration_s,
        alternatives=alternatives_to(decision.modulation, decision.probabilities),
    )


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def _drift_hz_per_s(drift: float | None, duration_s: float) -> float | None:
    """To three digits, and 0 if it hardly bends the phase."""
    if drift is None:
        return None
    return float(f"{drift:.3g}") if abs(drift) * duration_s**2 > 0.05 else 0.0


def _snr_db(emitter: Emitter, window: Window) -> float | None:
    finding, channel = emitter.finding, emitter.channel
    if finding.power is not None:
        if (density := finding.noise_density) is None:
            return None
    elif window.is_dense:
        is_own = finding.noise_density is not None and not window.is_sampled
        density = finding.noise_density if is_own else emitter.detection.channel.floor_density
    elif window.is_real:
        return None  # The image that dropped samples leave cannot be told from noise.
    elif channel.sparse is None:
        density = (finding.noise_density or channel.floor_density) * _surviving_share(
            emitter, window
        )
    elif finding.noise_density is not None:
        density = finding.noise_density
    else:
        return None
    assert density is not None
    return 10 * math.log10(emitter.power / (density * finding.bandwidth_hz))


def _surviving_share(emitter: Emitter, window: Window) -> float:
    """A least-squares fit to the kept samples raises the noise in its band by the inverse."""
    return window.gamma - emitter.channel.passband.width_hz / window.channel.rate_hz * (
        1 - window.gamma
    )
