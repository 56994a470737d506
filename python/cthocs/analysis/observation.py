# SPDX-License-Identifier: GPL-3.0-or-later
"""One window as the blind search sees it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import Indices
from ..classification.decision import KeptSamples
from ..estimation.estimator import estimate

# The chance that noise alone puts a line anywhere in one spectrum.
_FALSE_LINE_PROBABILITY = 1e-3


@dataclass(frozen=True)
class Observation:
    """Kept samples of unit power, indexed from the window's start.

    `is_analytic` says that they came from a real signal, and so fill only half the band.
    """

    kept: KeptSamples
    length: int
    sample_rate_hz: float
    is_analytic: bool

    @property
    def gamma(self) -> float:
        return len(self.kept) / self.length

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
