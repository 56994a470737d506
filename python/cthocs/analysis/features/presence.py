# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a channel without a name is a signal at all, or noise with a shape."""

import numpy as np
from scipy.fft import fft, ifft, next_fast_len

from ..detection.gated_channel import GatedChannel

_FALSE_ALARM_NATS = 12.0
_MIN_ECHO_CYCLES = 12
_MIN_KURTOSIS_DEFICIT = 0.08


def is_man_made(channel: GatedChannel) -> bool:
    """Whether it has what filtered noise has not: a steadier envelope, or a cyclic prefix."""
    samples = channel.low_passed(0.6 * channel.width_hz)
    power = np.abs(samples) ** 2
    if not power.any():
        return False
    cycles = len(samples) * channel.width_hz / channel.rate_hz
    deficit = 2 - np.mean((power / power.mean()) ** 2)
    return bool(deficit > _MIN_KURTOSIS_DEFICIT + 8 / cycles**0.5 or _has_echo(channel))


def _has_echo(channel: GatedChannel) -> bool:
    spectrum = channel.spectrum.smoothed(5)
    edges_hz = np.clip(
        spectrum.frequencies_hz[[0, -1]], -channel.width_hz / 2, channel.width_hz / 2
    )
    inside = np.sin(np.pi * np.interp(spectrum.frequencies_hz, edges_hz, [0, 1]))
    white = channel.filtered(
        spectrum.frequencies_hz, inside * np.sqrt(spectrum.density.min() / spectrum.density)
    )
    # Limiting keeps two impulses from passing for an echo.
    white = white / (np.abs(white) + np.abs(white).mean() + 1e-30)
    correlation = np.abs(ifft(np.abs(fft(white, next_fast_len(2 * len(white)))) ** 2)) ** 2
    lags = correlation[
        round(_MIN_ECHO_CYCLES * channel.rate_hz / channel.width_hz) : len(white) // 4
    ]
    if len(lags) < 64:
        return False
    level = np.median(lags[: max(64, len(lags) // 4)]) / np.log(2)
    return bool(lags.max() > level * (np.log(len(lags)) + _FALSE_ALARM_NATS))
