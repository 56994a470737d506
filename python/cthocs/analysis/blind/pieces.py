# SPDX-License-Identifier: GPL-3.0-or-later
"""Sums and spectra that never run across the join of two bursts, whose phases differ."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, next_fast_len

from ..._arguments import Indices

_WIDENING = 3
_MAX_GUARD = 5
_SHORTER_WINDOW_COST_NATS = 3.0


@dataclass(frozen=True, eq=False)
class Pieces:
    """`edges` holds each piece's start, and the last one's end."""

    edges: Indices

    @classmethod
    def cut(cls, burst_edges: Indices, max_length: float) -> "Pieces":
        """Each burst in equal parts."""
        lengths = np.diff(burst_edges)
        counts = np.ceil(lengths / max_length).astype(int)
        bursts = np.repeat(np.arange(len(lengths)), counts)
        ranks = np.arange(len(bursts)) - (np.cumsum(counts) - counts)[bursts]
        starts = burst_edges[bursts] + ranks * lengths[bursts] // counts[bursts]
        return cls(np.r_[starts, burst_edges[-1]])

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.edges)

    @property
    def middles(self) -> NDArray[np.float64]:
        return self.edges[:-1] + (self.lengths - 1) / 2

    @property
    def typical_length(self) -> int:
        """Half of all values lie in pieces at least this long."""
        lengths = np.sort(self.lengths)
        return int(lengths[np.searchsorted(np.cumsum(lengths), self.edges[-1] / 2)])

    def sums(self, values: NDArray) -> NDArray:
        return np.add.reduceat(values, self.edges[:-1])

    def spread(self, per_piece: NDArray) -> NDArray:
        return np.repeat(per_piece, self.lengths)

    def powers(self, values: NDArray) -> NDArray[np.float32]:
        """Each piece's squared FFT, at two cells for each one that the longest resolves."""
        length = next_fast_len(2 * int(self.lengths.max()))
        rows = np.zeros((len(self), length), np.complex64)
        rows[np.arange(length) < self.lengths[:, None]] = values
        cells = fft(rows, overwrite_x=True)
        return cells.real**2 + cells.imag**2


@dataclass(frozen=True, eq=False)
class Smoothing:
    """For each value, the sum and the number of its neighbours in the same burst.

    A value and its closest neighbours, whose noise may be like its own, are left out of its sum.
    So what is fitted to these sums cannot fit the noise.
    """

    sums: NDArray
    counts: Indices
    half_window: int
    is_whole: bool
    score_nats: float

    @classmethod
    def best(
        cls,
        values: NDArray,
        bursts: Pieces,
        min_half_window: int,
        score: Callable[[NDArray, Indices], float],
    ) -> "Smoothing":
        """At the window whose `score` of sums and counts, a log-likelihood, is best."""
        places = np.arange(len(values))
        firsts, stops = bursts.spread(bursts.edges[:-1]), bursts.spread(bursts.edges[1:])
        totals = np.r_[0, np.cumsum(values, dtype=np.result_type(values, float))]

        def window(half: int) -> tuple[NDArray, Indices]:
            low, high = np.maximum(places - half, firsts), np.minimum(places + half + 1, stops)
            return totals[high] - totals[low], high - low

        own_sums, own_counts = window(min(min_half_window // 4, _MAX_GUARD))
        whole = half = int(bursts.lengths.max())
        best = None
        while best is None or half >= min_half_window:
            sums, counts = window(half)
            sums, counts = sums - own_sums, counts - own_counts
            nats = score(sums, counts) - (_SHORTER_WINDOW_COST_NATS if half < whole else 0)
            if best is None or nats > best.score_nats:
                best = cls(sums, counts, half, half == whole, nats)
            half = int(half / _WIDENING / (2 if half == whole else 1))
        return best

    @classmethod
    def of_phase(cls, line: NDArray, bursts: Pieces, min_half_window: int) -> "Smoothing":
        """`line` is scaled so that twice its part along the right phase is its log-likelihood."""

        def score(sums: NDArray, _: Indices) -> float:
            return 2 * float(np.vdot(sums / (np.abs(sums) + 1e-30), line).real)

        return cls.best(line, bursts, min_half_window, score)


def peak_offset(before: NDArray, peak: NDArray, after: NDArray) -> NDArray:
    """From three powers round a maximum, its distance from the middle one in cells."""
    before, peak, after = np.sqrt(before), np.sqrt(peak), np.sqrt(after)
    return np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-30)), -0.5, 0.5)
