# SPDX-License-Identifier: GPL-3.0-or-later
"""The chance that a line is detected, or a class named rightly, at known frequencies."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import gammainc, ncfdtr

from .finite_window import (
    cumulant_pseudovariance,
    cumulant_variance,
    expected_moment,
    moment_variance,
)
from .signal_model import SignalModel

# The paper does not give its threshold. docs/accuracy.md shows what depends on this one.
PAPER_FALSE_ALARM_PROBABILITY = 0.1

_LINES = ((2, 1, 1), (2, 0, 0), (4, 0, 0))  # As (n, q, harmonic).
_REFERENCE_CELLS = 32
_LONG_WINDOW = 2**40
_SAME_C40 = 1e-3
_DEVIATIONS = np.linspace(-5, 5, 101)
_WEIGHTS = np.outer(*2 * [np.exp(-(_DEVIATIONS**2) / 2)]) / np.exp(-(_DEVIATIONS**2) / 2).sum() ** 2

# A function of the window's length and of gamma.
Outlook = Callable[[float, float], float]


def detection_outlook(model: SignalModel, false_alarm_probability: float) -> Outlook:
    """For the line that stands out most."""
    lines = [_line_outlook(model, line, false_alarm_probability) for line in _LINES]
    return lambda length, gamma: max(line(length, gamma) for line in lines)


def classification_outlooks(models: Mapping[str, SignalModel]) -> dict[str, Outlook]:
    """For the paper's classifier, which takes the class whose |C40| is nearest."""
    sizes = {name: abs(model.cyclic_cumulant(4, 0)) for name, model in models.items()}
    ranked = sorted(sizes, key=lambda name: sizes[name])
    if len(ranked) < 2:
        raise ValueError("an accuracy needs two classes or more")
    borders = [-math.inf]
    for lower, higher in pairwise(ranked):
        if sizes[higher] - sizes[lower] < _SAME_C40 * sizes[ranked[-1]] + 1e-12:
            raise ValueError(f"no plan tells {lower} from {higher}: they have the same |C40|")
        borders.append((sizes[lower] + sizes[higher]) / 2)
    return {
        name: _between_borders(models[name], *own)
        for name, own in zip(ranked, pairwise([*borders, math.inf]), strict=True)
    }


def _in_any_window(variance: Callable[..., Any]) -> Callable[[float, float], Any]:
    """In a long window a variance is (a + b (1 - γ) / γ) / L."""
    full, half = _LONG_WINDOW * variance(_LONG_WINDOW, gamma=[1, 0.5])
    return lambda length, gamma: (full + (half - full) * (1 - gamma) / gamma + 1e-12) / length


def _cfar_factor(false_alarm_probability: float) -> float:
    return _REFERENCE_CELLS * math.expm1(-math.log(false_alarm_probability) / _REFERENCE_CELLS)


def _line_outlook(model: SignalModel, line: tuple[int, int, int], false_alarms: float) -> Outlook:
    """A line's cell over the mean of its reference cells has a noncentral F distribution."""
    n, q, harmonic = line
    power = abs(expected_moment(model, n, q, harmonic=harmonic)) ** 2
    variance = _in_any_window(partial(moment_variance, model, n, q, harmonic=harmonic))
    factor = _cfar_factor(false_alarms)

    def chance(length: float, gamma: float) -> float:
        noncentrality = min(2 * power / variance(length, gamma), 100 + 20 * factor)
        return 1 - float(ncfdtr(2, 2 * _REFERENCE_CELLS, noncentrality, factor))

    return chance


def _between_borders(model: SignalModel, low: float, high: float) -> Outlook:
    """Sums over the estimate's Gaussian error. A moment that fails the CFAR test counts as 0."""
    c40, m40 = model.cyclic_cumulant(4, 0), expected_moment(model, 4, 0)
    variance = _in_any_window(partial(cumulant_variance, model, 4, 0))
    pseudovariance = _in_any_window(partial(cumulant_pseudovariance, model, 4, 0))
    cell_variance = _in_any_window(partial(moment_variance, model, 4, 0))
    factor = _cfar_factor(PAPER_FALSE_ALARM_PROBABILITY)
    square_is_seen = _line_outlook(model, (2, 0, 0), PAPER_FALSE_ALARM_PROBABILITY)

    def chance(length: float, gamma: float) -> float:
        total, pseudo = variance(length, gamma), pseudovariance(length, gamma)
        major, minor = (max(total + sign * abs(pseudo), 0) ** 0.5 / 2**0.5 for sign in (1, -1))
        errors = np.add.outer(major * _DEVIATIONS, 1j * minor * _DEVIATIONS)
        errors *= np.exp(0.5j * np.angle(pseudo))
        ratios = np.abs(m40 + errors) ** 2 / (factor * cell_variance(length, gamma))
        passes = gammainc(_REFERENCE_CELLS, _REFERENCE_CELLS * ratios)
        # Borders as soft as the grid is coarse keep the sum smooth.
        sizes, step = np.abs(c40 + errors), major * (_DEVIATIONS[1] - _DEVIATIONS[0])
        inside = np.clip(np.minimum(sizes - low, high - sizes) / step + 0.5, 0, 1)
        seen = square_is_seen(length, gamma)
        without = seen * (low < abs(c40 - m40) < high) + (1 - seen) * (low < 0)
        return float(np.sum(_WEIGHTS * (passes * inside + (1 - passes) * without)))

    return chance
