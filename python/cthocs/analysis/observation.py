# SPDX-License-Identifier: GPL-3.0-or-later
"""One window as the blind search sees it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import next_fast_len
from scipy.signal import hilbert

from .._arguments import Indices
from ..classification.decision import KeptSamples
from ..estimation.estimator import estimate

# The chance that noise alone puts a line anywhere in one spectrum.
_FALSE_LINE_PROBABILITY = 1e-3


@dataclass(frozen=True)
class Observation:
    """Kept samples of unit power, indexed from the window's start.

    `is_analytic` says that they came from a real signal, and so fill only half the band.
    `has_image` says that the other half still holds some of its mirror image.
    """

    kept: KeptSamples
    length: int
    sample_rate_hz: float
    is_analytic: bool
    has_image: bool = False

    @property
    def gamma(self) -> float:
        return len(self.kept) / self.length

    def from_real_values(self) -> "Observation":
        """Makes real kept samples as analytic as they alone allow.

        The Hilbert transform of the zero-filled samples is gamma times the true one, plus noise.
        Left so small, it adds the least noise; the image shrinks to (1 - gamma) / (1 + gamma).
        """
        zero_filled = np.zeros(self.length)
        zero_filled[self.kept.indices] = self.kept.values.real - self.kept.values.real.mean(
            dtype=float
        )
        values = hilbert(zero_filled, next_fast_len(self.length))[self.kept.indices]
        gain = 2 / (1 + self.gamma)
        kept = KeptSamples(self.kept.indices, (gain * values).astype(np.complex64))
        return replace(self, kept=kept, has_image=self.gamma < 0.99)

    def power_lines(self, power: int) -> "FoundLines":
        """Those of a power of the samples. A signal times its image has one at zero."""
        product = self.kept.values**power
        return self.lines_in(product - product.mean() if self.has_image else product)

    def lines_in(self, product: ArrayLike) -> "FoundLines":
        """The CFAR search on a function of the kept samples."""
        return find_lines(product, self.kept.indices, self.length, self.sample_rate_hz)

    def wrapped_hz(self, frequency_hz: float) -> float:
        return float(wrapped(frequency_hz, self.sample_rate_hz))


@dataclass(frozen=True)
class FoundLines:
    """The strongest first."""

    cycle_hz: NDArray[np.float64]
    sizes: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.cycle_hz)


def find_lines(product: ArrayLike, indices: Indices, length: int, rate_hz: float) -> FoundLines:
    (window,) = estimate(
        product,
        [(1, 0)],
        indices=indices,
        start_sample=0,
        length=length,
        sample_rate_hz=rate_hz,
        cfar="order_statistic",
        reference_cells=128,
        false_alarm_probability=_FALSE_LINE_PROBABILITY / length,
    )
    lines = window.orders[0].moments
    ranks = np.argsort(-np.abs(lines.values))
    return FoundLines(lines.cycle_hz[ranks], np.abs(lines.values[ranks]))


def wrapped(frequency_hz: ArrayLike, period_hz: float) -> NDArray[np.float64]:
    """The alias in [-period / 2, period / 2)."""
    return (np.asarray(frequency_hz) + period_hz / 2) % period_hz - period_hz / 2
