# SPDX-License-Identifier: GPL-3.0-or-later
"""The first sorting of a channel, by C42, which neither carrier nor Gaussian noise changes."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..detection.channel import Band
from ..detection.gated_channel import GatedChannel

_HALF_WIDTH = 1.1
_FADING_SAMPLES = 1000
_CONSTANT_C42 = -0.92  # Filtered PSK stays above -0.88.
_GAUSSIAN_C42 = -0.13  # Filtered 256QAM has about -0.45.


@dataclass(frozen=True)
class Envelope:
    """`c42` is that of the signal alone at unit power: -1 for a constant modulus, 0 for OFDM."""

    c42: float
    signal_share: float
    length: int

    @classmethod
    def of(cls, channel: GatedChannel) -> "Envelope":
        half_width_hz = _HALF_WIDTH * channel.width_hz
        power = np.abs(channel.low_passed(half_width_hz)) ** 2
        mean = np.abs(uniform_filter1d(power, _FADING_SAMPLES, mode="mirror")) + 1e-30
        band = Band.around(channel.center_hz, 1.95 * half_width_hz).within(channel.passband)
        share = max(0.1, 1 - channel.least_floor_density * band.width_hz / float(mean.mean()))
        c42 = (float(np.mean(np.minimum(power / mean, 8) ** 2)) - 2) / share**2
        return cls(c42, share, len(power))

    @property
    def is_constant(self) -> bool:
        return self.c42 < _CONSTANT_C42 + 6 * (1 - self.signal_share) / self.length**0.5

    @property
    def is_gaussian(self) -> bool:
        return self.signal_share > 0.8 and self.c42 > _GAUSSIAN_C42 + 10 / self.length**0.5
