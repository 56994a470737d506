# SPDX-License-Identifier: GPL-3.0-or-later
"""Averages a likelihood over a phase, however sharp its peak."""

import math
from collections.abc import Callable

_MAX_HALVINGS = 8
_RESOLVED_NATS = 1.5


def log_periodic_mean(log_function: Callable[[float], float], grid_size: int) -> float:
    """log ∫ exp(log_function) over one period, [0, 1)."""
    places, values = _sample(log_function, grid_size)
    peak = max(values)
    widths = [(places[(i + 1) % len(places)] - places[i - 1]) % 1 / 2 for i in range(len(places))]
    area = sum(width * math.exp(value - peak) for width, value in zip(widths, values, strict=True))
    return peak + math.log(area)


def periodic_peak(log_function: Callable[[float], float], grid_size: int) -> float:
    places, values = _sample(log_function, grid_size)
    return places[values.index(max(values))]


def _sample(
    log_function: Callable[[float], float], grid_size: int
) -> tuple[list[float], list[float]]:
    """Places and their values.

    Starts on an even grid, which must be fine enough to land on the peak's slopes, and halves
    the steps beside the best point until they resolve the peak.
    """
    places = [i / grid_size for i in range(grid_size)]
    values = [log_function(place) for place in places]
    for _ in range(_MAX_HALVINGS):
        best = values.index(max(values))
        before, after = best - 1, (best + 1) % len(places)
        if values[best] - min(values[before], values[after]) < _RESOLVED_NATS:
            break
        # Places may leave [0, 1) here; only their order and their steps matter.
        centre = places[best]
        right = centre + (places[after] - centre) % 1 / 2
        left = centre - (centre - places[before]) % 1 / 2
        places[best : best + 1] = left, centre, right
        values[best : best + 1] = log_function(left % 1), values[best], log_function(right % 1)
    return places, values
