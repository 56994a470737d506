# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes out of a spectrum the images that a clock with a minimum spacing makes.

Dropped samples add a floor, which the analysis takes to be flat. But such a clock is partly
periodic, so its floor has a hollow under each signal and segments beside it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft

from ... import _native
from ..._arguments import Indices

_MISSING_NEIGHBOURS = 20  # So many kept samples would have one, if the clock had no spacing.
_CELLS_PER_GAP = 16
_ROUNDS = 300
_MOMENTUM = 0.9


@dataclass(frozen=True, eq=False)
class ClockImages:
    """How one clock spreads power.

    Attributes:
        density: Of a tone of unit power at 0 Hz, from 0 to `rate_hz`.
        first_guess: The band's spectrum as a front end saw it. It stands in for the lags below
            the spacing, of which the kept samples tell nothing.
    """

    density: NDArray
    rate_hz: float
    first_guess: NDArray | None = None

    @classmethod
    def of(cls, kept: Indices, length: int, rate_hz: float) -> "ClockImages | None":
        """None for a clock without a spacing."""
        if len(kept) ** 2 / length < _MISSING_NEIGHBOURS or np.diff(kept).min() == 1:
            return None
        ripple = np.full(length, -1, np.complex64)
        ripple[kept] += length / len(kept)
        count = 1 << min(_CELLS_PER_GAP * length // len(kept), length // 32).bit_length()
        powers = _native.spectrogram(ripple, count, 1).reshape(-1, count)
        return cls(powers.mean(axis=0, dtype=float) / rate_hz, rate_hz)

    def flattened(self, density: NDArray, step_hz: float) -> NDArray:
        """A band of the zero-filled samples' spectrum, as a clock without a spacing would give."""
        count, size = len(density), next_fast_len(2 * len(density))
        offsets_hz = step_hz * ((np.arange(size) + size // 2) % size - size // 2)
        cells_hz = np.linspace(0, self.rate_hz, len(self.density), endpoint=False)
        spread = step_hz * np.interp(offsets_hz, cells_hz, self.density, period=self.rate_hz)
        gains = 1 + rfft(spread).real

        def with_images(values: NDArray) -> NDArray:
            return np.maximum(irfft(rfft(values, size) * gains, size)[:count], 1e-300)

        # Richardson and Lucy's deconvolution, which keeps a density above zero.
        true = np.array(density if self.first_guess is None else self.first_guess)
        factors, weights = np.ones(count), with_images(np.ones(count))
        from_outside = density.min() * max(0.0, 1 - count * step_hz / self.rate_hz)
        for _ in range(_ROUNDS):
            ratios = density / (with_images(true) + from_outside)
            factors = factors**_MOMENTUM * with_images(ratios) / weights
            true *= factors
            from_outside *= ratios.mean()
        flat = true + self.density.mean() * step_hz * true.sum() + from_outside
        return density * flat / (with_images(true) + from_outside)
