# SPDX-License-Identifier: GPL-3.0-or-later
"""A window's power by time and frequency, in which a new, lost or moved signal shows."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from ..._arguments import Samples
from ..._numerics import Floats
from ..detection.spectrum import detector_cell_count, independent_cells, spectrogram

_FRAMES_PER_ROW = 4
_MIN_ROWS = 8
_POOLING = np.full(4, 0.25, np.float32)  # From the cells of one scale to those of the next.
_MEAN_DEVIATIONS = 4.6  # Noise passes it in one of a hundred windows of 2000 cells.
_MEAN_TOLERANCE_DB = 0.7  # Slow fading and a gain that settles stay within it.
_BURST_PROBABILITY = 1e-3  # That steady noise seems to have one, or a gap, at one scale.
_BURST_TOLERANCE = 1.2  # A modulation's envelope scatters a little unlike noise.
_DYNAMIC_RANGE = 1e-5  # As in the search.


class SpectralFingerprint:
    """At the detector's resolution, and pooled to ever wider bands. NaN fails every test."""

    def __init__(self, samples: Samples, kept_share: float) -> None:
        """`samples` are zero-filled if `kept_share` is below 1."""
        cell_count = detector_cell_count(len(samples))
        frame_count = 2 * len(samples) // cell_count - 1
        frames = max(1, min(round(_FRAMES_PER_ROW / kept_share**0.5), frame_count // _MIN_ROWS))
        self._frames, self._kept_share = frames, kept_share
        powers = spectrogram(samples, cell_count, frames)
        self._row_count = len(powers)
        with np.errstate(all="ignore"):
            mean = np.full(len(powers), 1 / len(powers), np.float32) @ powers
            floor = _DYNAMIC_RANGE * mean.max()
            self._mean = mean + floor
            powers += floor
            powers *= 1 / self._mean
            self.is_steady = all(self._is_level(*scale) for scale in self._scales(powers))

    def is_like(self, earlier: "SpectralFingerprint") -> bool:
        """Whether it has the spectrum of an earlier window of the same length."""
        with np.errstate(all="ignore"):
            changes_db = 10 * np.log10(self._mean / earlier._mean)
            for pooled_db, looks in self._scales(changes_db):
                deviation_db = 10 / np.log(10) * (2 / (looks * self._row_count)) ** 0.5
                allowed_db = max(_MEAN_TOLERANCE_DB, _MEAN_DEVIATIONS * deviation_db)
                if not np.abs(pooled_db).max() < allowed_db:
                    return False
        return True

    def _scales(self, values: Floats) -> Iterator[tuple[Floats, float]]:
        """The values at each scale, and how many independent looks one row gives of each."""
        cell_count, cells = len(self._mean), 1
        while True:
            looks = 0.9 * self._frames * independent_cells(cells)
            if self._kept_share < 1:  # The number of kept samples scatters too.
                looks = 1 / (1 / looks + 4 / (self._kept_share * self._frames * cell_count))
            yield values.ravel(), looks
            if (cells := cells * len(_POOLING)) > cell_count:
                return
            values = values.reshape(-1, len(_POOLING)) @ _POOLING

    @staticmethod
    def _is_level(ratios: Floats, looks: float) -> bool:
        low, high = _usual_range(looks, len(ratios))
        return bool(low < ratios.min() and ratios.max() < high)


@lru_cache(maxsize=64)
def _usual_range(looks: float, count: int) -> tuple[float, float]:
    probability = _BURST_PROBABILITY / count
    low, high = (inverse(looks, probability) / looks for inverse in (gammaincinv, gammainccinv))
    return low / _BURST_TOLERANCE**2, high * _BURST_TOLERANCE
