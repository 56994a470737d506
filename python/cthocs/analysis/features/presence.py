# SPDX-License-Identifier: GPL-3.0-or-later
"""What tells a signal without a name from noise that has a shape."""

import numpy as np
from scipy.fft import fft, next_fast_len

from ..._numerics import powers_of
from ..detection.gated_channel import GatedChannel
from .features import Features, kurtosis
from .lines import LineSpectrum

_MIN_ECHO_CYCLES = 12  # Shorter lags lie within the pulse, or the receiver's filter.
_AUDIO_ROOM = 1.4  # An audio passband starts near 0 Hz, and may end far below half the rate.
_PASSBAND_SHARE = 0.55  # A band this wide may be no more than the receiver's filter.


def is_narrow(features: Features) -> bool:
    window, band = features.window, features.detection.segment.band
    room_hz = _AUDIO_ROOM * band.high_hz if window.is_real else window.channel.rate_hz
    return band.width_hz < _PASSBAND_SHARE * min(room_hz, window.channel.passband.width_hz)


def is_cyclic(features: Features) -> bool:
    """Whether x² has a line. Noise of any shape has none, but for unequal I and Q at 0 Hz."""
    channel = features.channel
    lines = features.spectrum(
        "x²", features.product(2, 0, 0.8), (-channel.width_hz, channel.width_hz)
    ).lines()
    return any(abs(x.cycle_hz + 2 * channel.center_hz) > 0.05 * channel.width_hz for x in lines)


def signs_of_a_signal(features: Features) -> dict[str, float]:
    """Noise is steady and Gaussian, and either fills the passband or has gentle slopes."""
    channel, detection = features.channel, features.detection
    own = detection.channel
    samples = channel.low_passed(0.6 * channel.width_hz)
    cycles = len(samples) * channel.width_hz / channel.rate_hz
    narrow = float(is_narrow(features) and not detection.is_guess)
    return {
        "steady_envelope": -kurtosis(samples)[0] - 8 / cycles**0.5,
        "cyclic_prefix_nats": _echo_nats(channel),
        "narrow": narrow,
        "steep_edges": narrow * detection.segment.steepness,
        "time_off": narrow * (1 - detection.on_s / features.window.duration_s),
        "line_height": narrow * float(np.log(own.line_height)),
        "snr_db": narrow * 10 * float(np.log10(own.snr)),
        "power_db": min(10 * float(np.log10(own.signal_power)), -20.0),
    }


def _echo_nats(channel: GatedChannel) -> float:
    """By how much the highest peak of the autocorrelation passes the CFAR threshold."""
    spectrum, half_hz = channel.spectrum.smoothed(5), channel.width_hz / 2
    edges_hz = np.clip(spectrum.frequencies_hz[[0, -1]], -half_hz, half_hz)
    inside = np.sin(np.pi * np.interp(spectrum.frequencies_hz, edges_hz, [0, 1]))
    whitening = inside * np.sqrt(spectrum.density.min() / spectrum.density)
    white = channel.filtered(spectrum.frequencies_hz, whitening)
    # Limiting keeps two impulses from passing for an echo.
    white = white / (np.abs(white) + np.abs(white).mean() + 1e-30)
    shortest = _MIN_ECHO_CYCLES * channel.rate_hz / channel.width_hz / len(white)
    if shortest > 0.2:
        return -10.0
    # The lines of a power spectrum are the peaks of the autocorrelation.
    powers = powers_of(fft(white, next_fast_len(len(white)), norm="ortho"))
    lags = LineSpectrum.of("autocorrelation", powers, (shortest, 0.25))
    return max((line.nats for line in lags.lines(1)), default=0) - lags.threshold_nats
