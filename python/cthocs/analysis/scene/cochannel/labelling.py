# SPDX-License-Identifier: GPL-3.0-or-later
"""Names each component by its cumulants, against its own power and never the mixture's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from ...._arguments import Samples
from ....classification.decision import UNKNOWN, Decision
from ....estimation.estimator import estimate
from ....theory.constellations import Points, symbol_cumulant
from ...detection.channel import phasors, powers_of
from ...families.linear.cumulants import CarrierLine
from .components import Component, ComponentFit
from .mixture import Mixture
from .separation import Separator

_MIN_LEVEL_ERROR = 0.02
_MIN_CARRIER_ERROR_RATES = 0.003
_C42_TOLERANCE = 0.025
_LEVEL_STEPS = np.linspace(-3, 3, 13)  # In standard errors.
_UNKNOWN_PRIOR = 0.02
_C42_RANGE = 2.5
_FOUND_NATS = 5.0
_MAX_LINE_NATS = 10.0


@dataclass(frozen=True, eq=False)
class Labelled:
    """`symbols` have unit power, of which `noise_share` is noise and the other components."""

    component: Component
    decision: Decision
    carrier_hz: float
    symbols: Samples
    noise_share: float


@dataclass(frozen=True, eq=False)
class _Measured:
    """`c42` is that of the component's own symbols, and `c40_gain` what the line has of their C40."""

    component: Component
    symbols: Samples
    lines: tuple[CarrierLine, CarrierLine]
    c42: float
    c42_error: float
    c40_gain: float


def labelled(mixture: Mixture, fit: ComponentFit, classes: Mapping[str, Points]) -> list[Labelled]:
    separator = Separator(mixture, fit)
    gains = separator.gains()
    own = np.diag(gains.c20)[:, None]

    def scaled(estimates: list[Samples], fill: float) -> list[Samples]:
        return [
            z * np.float32((fill / gain) ** 0.5) for z, (gain,) in zip(estimates, own, strict=True)
        ]

    estimates = scaled(separator.symbols(mixture.bins), mixture.fill)
    mean_squares, c42, variances = zip(*map(_cumulants, estimates), strict=True)
    if mixture.thinning:
        # The clock serves some symbols better than others, which even noise shows as a C42.
        _, biases, more = zip(
            *map(_cumulants, scaled(separator.gaussian_symbols(), 1)), strict=True
        )
        c42, variances = np.subtract(c42, biases), np.add(variances, more)
    # Cumulants add, so what each estimate has of the others' C42 can be solved for.
    unmixing = np.linalg.pinv(gains.c42 / own**2)
    own_c42, errors = unmixing @ c42, np.sqrt(unmixing**2 @ variances)
    c40_gains = np.diag(gains.c40 / own**2)
    measured = [
        _Measured(component, z, _carrier_lines(component, z, squares), *rest)
        for component, z, squares, *rest in zip(
            fit.components, estimates, mean_squares, own_c42, errors, c40_gains, strict=True
        )
    ]

    # A line is clearest in its own component's symbols, so the clearest may claim theirs first.
    results: dict[int, Labelled] = {}
    leaks = {2: gains.c21 / own, 4: gains.c42 / own**2}
    for j in np.argsort([-max(line.strength for line in m.lines) for m in measured]).tolist():
        results[j], points = _named(measured[j], classes)
        for i, other in enumerate(measured):
            for line in other.lines if i not in results else ():
                size = leaks[line.order][i, j] * abs(symbol_cumulant(points, line.order, 0))
                for harmonic in (-1, 0, 1) if size else ():
                    cycle_hz = line.order * (results[j].carrier_hz - other.component.carrier_hz)
                    cycle_hz += harmonic * measured[j].component.rate_hz
                    line.disown(cycle_hz / other.component.rate_hz, size)
    return [results[j] for j in range(len(measured))]


def _cumulants(symbols: Samples) -> tuple[np.ndarray, float, float]:
    """The periodic part of the squares; C42, and its variance."""
    second, fourth = estimate(symbols, [(2, 0), (4, 2)], odd_blocks=False, max_peaks=8)[0].orders
    line = fourth.cumulants.index(0)
    assert line is not None
    return (
        second.time_varying_moment(np.arange(len(symbols))),
        fourth.cumulants.values[line].real,
        fourth.cumulants.standard_errors[line] ** 2,
    )


def _carrier_lines(
    component: Component, symbols: Samples, mean_squares: np.ndarray
) -> tuple[CarrierLine, CarrierLine]:
    error_turns = math.hypot(component.carrier_error_hz / component.rate_hz, _MIN_CARRIER_ERROR_RATES)
    squares = symbols**2
    # The mean of this is C40, in which the products of two components' squares cancel.
    fourths = squares**2 - 6 * mean_squares * squares + 3 * mean_squares**2
    return CarrierLine(squares, 2, error_turns), CarrierLine(fourths, 4, error_turns)


def _named(measured: _Measured, classes: Mapping[str, Points]) -> tuple[Labelled, Points]:
    """Also the likeliest constellation. In the arrays, a row is a class and a column a level."""
    component, symbols = measured.component, measured.symbols
    levels = np.exp(_LEVEL_STEPS * math.hypot(component.level_error, _MIN_LEVEL_ERROR))
    level_nats = -(_LEVEL_STEPS**2) / 2 - logsumexp(-(_LEVEL_STEPS**2) / 2)

    def expected(n: int, q: int) -> np.ndarray:
        return np.outer(
            [symbol_cumulant(points, n, q) for points in classes.values()], levels ** (n / 2)
        )

    c42_error = math.hypot(measured.c42_error, _C42_TOLERANCE)
    c42_nats = level_nats - ((measured.c42 - expected(4, 2).real) / c42_error) ** 2 / 2
    sizes = np.abs(expected(2, 0)), measured.c40_gain * np.abs(expected(4, 0))
    line_nats = [line.nats(size) for line, size in zip(measured.lines, sizes, strict=True)]
    # A line may be a stranger's, or lost to drift, so it cannot outvote C42 without limit.
    limited = sum(np.maximum(nats, nats.max() - _MAX_LINE_NATS) for nats in line_nats)
    weights = logsumexp(c42_nats + limited, axis=1)
    best = int(np.argmax(weights))
    any_c42_nats = math.log(_UNKNOWN_PRIOR * c42_error * (2 * math.pi) ** 0.5 / _C42_RANGE)
    unknown = weights[best] + any_c42_nats - logsumexp(c42_nats[best])

    found = (
        line
        for line, n in zip(measured.lines, line_nats, strict=True)
        if n[best].max() > _FOUND_NATS
    )
    turns = next((line.carrier_turns for line in found), 0.0)
    power = float(np.mean(powers_of(symbols)))
    return Labelled(
        component,
        Decision.from_log_weights({**dict(zip(classes, weights, strict=True)), UNKNOWN: unknown}),
        component.carrier_hz + turns * component.rate_hz,
        symbols * phasors(-turns * np.arange(len(symbols))) / power**0.5,
        float(np.clip(1 - 1 / power, 0, 0.95)),
    ), list(classes.values())[best]
