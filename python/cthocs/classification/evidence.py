# SPDX-License-Identifier: GPL-3.0-or-later
"""A constellation's likelihood, averaged over timing, carrier phase and gain.

p(samples | constellation) is taken as p(samples | Gaussian symbols) times, for each symbol,
how much better the constellation explains its linear estimate than a Gaussian does.
"""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from .. import _native
from ..theory.constellations import rotational_symmetry
from .baseband import LinearModel
from .periodic_mean import log_periodic_mean, periodic_peak

PointTuple = tuple[complex, ...]

_TIMING_GRID_SIZE = 8
_GAIN_GRID_SIZE = 8
_GAIN_RANGE_ERRORS = 8.0
_BLUR = 0.02


class Evidence:
    """Log-likelihoods at one model's noise level, all up to the same constant."""

    def __init__(self, model: LinearModel) -> None:
        self._model = model
        self._at_delay = lru_cache(maxsize=32)(lambda offset: _fit_at(model, offset))
        self._phases_rad: dict[PointTuple, float] = {}

    def of_gaussian(self) -> float:
        return log_periodic_mean(lambda offset: self._at_delay(offset)[0], _TIMING_GRID_SIZE)

    def of_constellation(self, points: PointTuple, distortion: float) -> float:
        period_rad, grid_size = _phase_grid(points)
        origin_rad = self._best_phase_rad(points)
        scaled, gain_cost = self._best_gain(points, distortion, origin_rad)

        def over_phase(offset_symbols: float) -> float:
            likelihood = self._likelihood(offset_symbols, distortion)
            return self._at_delay(offset_symbols)[0] + log_periodic_mean(
                lambda share: likelihood.log_ratio(scaled, origin_rad + share * period_rad),
                grid_size,
            )

        return log_periodic_mean(over_phase, _TIMING_GRID_SIZE) - gain_cost

    def _likelihood(self, offset_symbols: float, distortion: float) -> Any:
        symbols = self._at_delay(offset_symbols)[1]
        return _native.SymbolLikelihood(symbols, self._model.amplitude, distortion)

    def _best_phase_rad(self, points: PointTuple) -> float:
        # Without noise the peak can hide between grid points, where every symbol is an
        # outlier. Blurred points have slopes that lead to it.
        if points not in self._phases_rad:
            period_rad, grid_size = _phase_grid(points)
            blurred = self._likelihood(0.0, _BLUR)
            self._phases_rad[points] = period_rad * periodic_peak(
                lambda share: blurred.log_ratio(points, share * period_rad), grid_size
            )
        return self._phases_rad[points]

    def _best_gain(
        self, points: PointTuple, distortion: float, phase_rad: float
    ) -> tuple[PointTuple, float]:
        """The points at the gain that fits best, and by how much the mean over gains is worse."""
        log_range = _GAIN_RANGE_ERRORS * self._model.amplitude_error
        if not log_range:
            return points, 0.0
        likelihood = self._likelihood(0.0, distortion)

        def scaled(share: float) -> PointTuple:
            gain = math.exp((share % 1 - 0.5) * log_range)
            return tuple(gain * point for point in points)

        @cache
        def log_ratio(share: float) -> float:
            return likelihood.log_ratio(scaled(share), phase_rad)

        best = periodic_peak(log_ratio, _GAIN_GRID_SIZE) % 1
        return scaled(best), log_ratio(best) - log_periodic_mean(log_ratio, _GAIN_GRID_SIZE)


def _fit_at(model: LinearModel, offset_symbols: float) -> tuple[float, Any]:
    delay_symbols = model.delay_symbols + offset_symbols
    return model.log_likelihood_at(delay_symbols), model.symbols(delay_symbols)


@lru_cache(maxsize=64)
def _phase_grid(points: PointTuple) -> tuple[float, int]:
    """The turn that repeats the points, and a grid that moves none by half their spacing."""
    array = np.array(points)
    period_rad = 2 * np.pi / rotational_symmetry(array)
    distances = np.abs(np.subtract.outer(array, array))
    spacing = distances[distances > 1e-2].min(initial=2.0)
    return period_rad, max(4, math.ceil(period_rad * np.abs(array).max() / (0.5 * spacing)))
