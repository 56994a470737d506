# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the power lies, from the spectrum of the zero-filled samples.

Dropping samples at random adds a flat floor to that spectrum and leaves its shape alone.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fftfreq, irfft, next_fast_len, rfft
from scipy.signal import welch

from .observation import Observation

_CELLS_PER_SYMBOL_RATE = 32
_TYPICAL_ROLL_OFF = 0.5


@dataclass(frozen=True)
class BandFit:
    """`match` is the correlation, at most 1, of the spectrum with a raised-cosine band."""

    centre_hz: float
    match: float


class Spectrum:
    def __init__(self, observation: Observation) -> None:
        self._observation = observation
        self._zero_filled = np.zeros(observation.length, np.complex64)
        self._zero_filled[observation.kept.indices] = observation.kept.values

    def has_band(self) -> bool:
        """Whether some part stands further above the rest than white noise would."""
        cells = int(np.clip(len(self._observation.kept) // 128, 16, 512))
        averages = self._observation.length // cells
        if averages < 8:
            return False
        density = self._density(cells, cells)
        if self._observation.is_analytic:
            # Two cells at each end of the half band belong to its edges.
            density = density[2 : cells // 2 - 1]
        scatter = max(averages**-0.5, len(self._observation.kept) ** -0.5)
        return bool(density.max() > np.quantile(density, 0.25) * (1.2 + 7 * scatter))

    def fit_band(self, symbol_rate_hz: float) -> BandFit:
        """The place where a signal of this symbol rate fits best."""
        rate_hz = self._observation.sample_rate_hz
        cells = int(_CELLS_PER_SYMBOL_RATE * rate_hz / symbol_rate_hz)
        cells = min(next_fast_len(min(cells, 2**16)), self._observation.length)
        points = 4 * cells
        density = self._density(cells, points).astype(np.float64)
        frequencies_hz = fftfreq(points, 1 / rate_hz)

        into_edge = (np.abs(frequencies_hz) / symbol_rate_hz - 0.5) / _TYPICAL_ROLL_OFF
        template = 1 - np.sin(np.pi * np.clip(into_edge, -0.5, 0.5))
        template, density = template - template.mean(), density - density.mean()
        scores = irfft(rfft(density) * rfft(template), points)
        best = int(np.argmax(scores))
        scale = np.linalg.norm(template) * np.linalg.norm(density)
        return BandFit(float(frequencies_hz[best]), float(scores[best] / scale) if scale else 0.0)

    def _density(self, cells: int, points: int) -> NDArray[np.float32]:
        return welch(
            self._zero_filled, nperseg=cells, nfft=points, detrend=False, return_onesided=False
        )[1]
