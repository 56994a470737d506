# SPDX-License-Identifier: GPL-3.0-or-later
"""The CFAR search for the lines of a lag product, pooled over bursts."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv, gammaincinv

from ..._arguments import Indices
from ..detection.spectrum import median
from ..detection.pieces import Pieces, peak_offset

FALSE_ALARM_PROBABILITY = 1e-3  # That noise puts one anywhere in a spectrum.
_REFERENCE_CELLS = (48, 512)
_MAX_PEAKS = 200


@dataclass(frozen=True)
class Line:
    """`size` is the cyclic moment's magnitude, and `nats` the log-odds against noise there."""

    cycle_hz: float
    size: float
    nats: float


class LineSpectrum:
    """Between two cycle frequencies. The threshold follows the median of nearby cells.

    Attributes:
        threshold_nats: What a line needs to count as detected.
        marks: Names for the lines that a test has used, by cycle frequency.
    """

    def __init__(
        self,
        name: str,
        product: NDArray,
        edges: Indices,
        rate_hz: float,
        span_hz: tuple[float, float],
        false_alarm_probability: float = FALSE_ALARM_PROBABILITY,
    ) -> None:
        self.name = name
        self.marks: dict[float, str] = {}
        pieces = Pieces.cut(edges, 1.3 * Pieces(edges).typical_length)
        lengths = pieces.lengths.astype(float)
        if np.isrealobj(product):
            product = product - pieces.spread(pieces.sums(product) / lengths)
        powers = pieces.powers(product).sum(axis=0) / np.sum(lengths**2)
        self._step_hz = rate_hz / len(powers)
        first, last = (round(hz / self._step_hz) for hz in span_hz)
        cells = np.arange(first - 2, last + 3)
        self.cycle_hz = cells * self._step_hz
        self.powers = powers.take(cells, mode="wrap")
        self._looks = lengths.sum() ** 2 / np.sum(lengths**2)
        self._floor = self._running_median() * self._looks / gammaincinv(self._looks, 0.5)
        # Beyond a product's own band there is nothing but rounding errors.
        self._floor += 1e-3 * powers.mean() + 1e-30
        self._cell_probability = false_alarm_probability / len(cells)
        self.threshold_nats = float(self._nats(self._threshold_ratio))

    @property
    def threshold_powers(self) -> NDArray:
        return self._floor * self._threshold_ratio

    @property
    def strongest_hz(self) -> float:
        cell = 1 + int(np.argmax(self.powers[1:-1]))
        return float(
            self.cycle_hz[cell] + peak_offset(*self.powers[cell - 1 : cell + 2]) * self._step_hz
        )

    def lines(self, min_nats: float | None = None) -> list[Line]:
        """The local maxima that are detected, or that reach `min_nats`; the surest first."""
        powers, nats = self.powers, self._cell_nats
        is_peak = (powers[1:-1] > powers[:-2]) & (powers[1:-1] >= powers[2:])
        needed = self.threshold_nats if min_nats is None else min_nats
        cells = 1 + np.flatnonzero(is_peak & (nats[1:-1] >= needed))
        cells = cells[np.argsort(-nats[cells])][:_MAX_PEAKS]

        # A strong line's sidelobes fall as 1 / distance.
        sizes = np.sqrt(powers[cells])
        sidelobes = 1.5 * sizes / np.maximum(np.abs(np.subtract.outer(cells, cells)), 2)
        cells = cells[sizes > sidelobes.max(axis=1, initial=0)]
        offsets = peak_offset(powers[cells - 1], powers[cells], powers[cells + 1])
        sizes = np.sqrt(np.maximum(powers[cells] - self._floor[cells], 0)) / np.sinc(offsets / 2)
        cycle_hz = self.cycle_hz[cells] + offsets * self._step_hz
        return list(map(Line, cycle_hz.tolist(), sizes.tolist(), nats[cells].tolist()))

    @cached_property
    def _cell_nats(self) -> NDArray:
        return self._nats(self.powers / self._floor)

    @cached_property
    def _threshold_ratio(self) -> float:
        # The margin is for the median's own scatter.
        ratio = gammainccinv(self._looks, self._cell_probability) / self._looks
        return float(1 + 1.15 * (ratio - 1))

    def _nats(self, ratios: NDArray | float) -> NDArray:
        ratios = np.maximum(ratios, 1)
        return self._looks * (ratios - 1 - np.log(ratios))

    def _running_median(self) -> NDArray:
        width = int(np.clip(len(self.powers) // 12, *_REFERENCE_CELLS))
        count = max(1, math.floor(len(self.powers) / width))
        width = len(self.powers) // count
        medians = median(self.powers[: count * width].reshape(count, width))
        return np.interp(np.arange(len(self.powers)), width * (np.arange(count) + 0.5), medians)
