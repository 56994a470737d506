# SPDX-License-Identifier: GPL-3.0-or-later
"""A constellation from its cyclic cumulants alone: C42, and the lines of C20 and C40.

That needs no symbols, so it serves where few samples were kept, or where signals overlap.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from ...._numerics import Floats
from ....classification.decision import UNKNOWN, Decision
from ....classification.symbol_sets import Naming, SymbolSet
from ....theory.constellations import symbol_cumulant
from ...features.lines import LineSpectrum

_SIZE_STEP = 0.05  # In standard deviations. Cells of about one size are taken together.
_LEVEL_STEPS = np.linspace(-3, 3, 13)  # In standard errors.
_MIN_LEVEL_ERROR = 0.02  # No real pulse follows its model more closely.
_C42_TOLERANCE = 0.025  # The same for C42.
_C42_RANGE = 2.5  # Over which that of a class without a name may lie.
_UNKNOWN_PRIOR = 0.02  # As for each constellation without a name.
_FOUND_NATS = 5.0  # The strongest cell is then the line, at odds of 150 to 1.
_MAX_LINE_NATS = 10.0  # A line may be a stranger's, or lost to drift, so its vote is limited.
_LINE_REACH_CELLS = 16


class CarrierLine:
    """The evidence for a line at `order` times a carrier that is only roughly known.

    Args:
        spectrum: Its cycle frequency 0 is the expected one.
        gains: What the line has of the symbols' cumulant of that order, and of their C20².
    """

    def __init__(
        self,
        spectrum: LineSpectrum,
        order: int,
        carrier_error_hz: float,
        gains: tuple[float, float] = (1, 0),
    ) -> None:
        self.order, self.spectrum, self._gains = order, spectrum, gains
        self._noise = float(np.median(spectrum.floor[:: len(spectrum.floor) // 64 + 1]))
        self._ratios, self._cycle_hz = spectrum.powers / spectrum.floor, spectrum.cycle_hz
        for line in spectrum.lines():  # Between two cells, a line is higher than both.
            cell = spectrum.cell_at(line.cycle_hz)
            self._ratios[cell], self._cycle_hz[cell] = 1 + line.size**2 / self._noise, line.cycle_hz
        priors = (
            1 + (self._cycle_hz / (order * carrier_error_hz)) ** 2 / 4
        ) ** -2.5  # Student's t.
        self._priors = priors / priors.sum()

    @property
    def strength(self) -> float:
        return float(self._scores.max())

    @property
    def carrier_hz(self) -> float:
        return float(self._cycle_hz[np.argmax(self._scores)]) / self.order

    def disown(self, cycle_hz: float, largest_size: float) -> None:
        """Ignores another signal's line. If more is there, the two share their carrier."""
        cell = self.spectrum.cell_at(cycle_hz)
        near = self._ratios[max(0, cell - _LINE_REACH_CELLS) : cell + _LINE_REACH_CELLS + 1]
        if near.max() ** 0.5 < 1.25 * largest_size / self._noise**0.5 + 3:
            near[:] = 0

    def nats(self, points: Sequence[tuple[complex, ...]], levels: Floats) -> Floats:
        """By constellation and level: that the line has the size that those give, against none."""
        own, squared = self._gains
        sizes = [
            abs(own * symbol_cumulant(p, self.order, 0) + squared * symbol_cumulant(p, 2, 0) ** 2)
            for p in points
        ]
        expected = np.outer(sizes, levels ** (self.order / 2)) / self._noise**0.5
        steps = np.rint(np.sqrt(np.minimum(self._ratios, 1e8)) / _SIZE_STEP).astype(int)
        priors = np.bincount(steps, self._priors)
        (used,) = np.nonzero(priors)
        # A pooled power has the noncentral chi-squared density. Its Bessel function is the
        # integral of Amos's bound on I_L / I_(L-1).
        looks = self.spectrum.looks
        roots = np.hypot(2 * looks * np.multiply.outer(expected, used * _SIZE_STEP), looks + 0.5)
        bessel = roots - looks - 0.5 - (looks - 0.5) * np.log((looks - 0.5 + roots) / (2 * looks))
        return logsumexp(bessel + np.log(priors[used]), axis=-1) - looks * expected**2

    @property
    def _scores(self) -> Floats:
        return self.spectrum.looks * self._ratios + np.log(self._priors)


@dataclass(frozen=True)
class CumulantFit:
    """The likeliest class, and how well it fits.

    Attributes:
        carrier_hz: From the expected one; 0 if no line shows it.
        line_nats: What its lines speak for it.
        c42_deviations: How far the measured C42 lies from its own, in standard errors.
    """

    probabilities: dict[str, float]
    points: tuple[complex, ...]
    naming: Naming
    carrier_hz: float
    line_nats: float
    c42_deviations: float

    @classmethod
    def of(
        cls,
        symbol_sets: list[SymbolSet],
        c42: tuple[float, float],
        level_error: float,
        line_of: Callable[[tuple[int, float]], CarrierLine | None],
    ) -> "CumulantFit":
        """`c42` is a value and its error, both for symbols of unit power.

        `level_error` is that power's relative one. `line_of` gives the line of an order, for
        symbols that each rotate that line by so many turns; None leaves such classes out.
        """
        classes = [
            (each.points, naming, lines)
            for each in symbol_sets
            for naming in each.namings
            if all(lines := [line_of((2, 0.0)), line_of((4, 4 * naming.turn_per_symbol % 1))])
        ]
        # In the arrays, a row is a class and a column a level.
        levels = np.exp(_LEVEL_STEPS * math.hypot(level_error, _MIN_LEVEL_ERROR))
        level_nats = -(_LEVEL_STEPS**2) / 2 - logsumexp(-(_LEVEL_STEPS**2) / 2)
        expected = np.outer([symbol_cumulant(p, 4, 2).real for p, _, _ in classes], levels**2)
        error = math.hypot(c42[1], _C42_TOLERANCE)
        c42_nats = level_nats - ((c42[0] - expected) / error) ** 2 / 2

        line_nats = np.zeros((2, *expected.shape))
        for line in {line for _, _, lines in classes for line in lines if line}:
            rows = [row for row, (_, _, lines) in enumerate(classes) if line in lines]
            line_nats[line.order // 4, rows] = line.nats([classes[row][0] for row in rows], levels)
        limited = sum(np.maximum(nats, nats.max() - _MAX_LINE_NATS) for nats in line_nats)
        weights = logsumexp(c42_nats + limited, axis=1) + np.log([n.prior for _, n, _ in classes])
        best = int(np.argmax(weights))
        points, naming, lines = classes[best]

        any_c42_nats = math.log(_UNKNOWN_PRIOR * error * (2 * math.pi) ** 0.5 / _C42_RANGE)
        by_label = {UNKNOWN: weights[best] + any_c42_nats - logsumexp(c42_nats[best])}
        for (_, each, _), weight in zip(classes, weights, strict=True):
            by_label[each.label] = np.logaddexp(by_label.get(each.label, -np.inf), weight)
        found_nats = line_nats[:, best].max(axis=1)
        found = (x for x, nats in zip(lines, found_nats, strict=True) if x and nats > _FOUND_NATS)
        return cls(
            Decision.from_log_weights(by_label).probabilities,
            points,
            naming,
            next((line.carrier_hz for line in found), 0.0),
            float(found_nats.sum()),
            float(-2 * (c42_nats[best].max() - level_nats.max())) ** 0.5,
        )
