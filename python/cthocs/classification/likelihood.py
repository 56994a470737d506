# SPDX-License-Identifier: GPL-3.0-or-later
"""The default classifier: each class's likelihood on the kept samples.

p(samples | class) is taken as p(samples | Gaussian symbols) times, for each symbol, how much
better the class explains its linear estimate than a Gaussian does. That is averaged over the
unknown timing, carrier phase and noise level. docs/method.md has the reasoning.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from .. import _native
from ..theory.constellations import Points, constellation, psk
from .baseband import Baseband, LinearModel
from .decision import UNKNOWN, Decision, KeptSamples, Waveform
from .periodic_mean import log_periodic_mean

_TIMING_GRID_SIZE = 8

# Hypotheses race on growing shares of the symbols. One that falls this far behind is out.
# An open set starts with more, as its signal may hold gaps and preambles.
_FIRST_ROUND_SYMBOLS = 192
_FIRST_OPEN_ROUND_SYMBOLS = 768
_DECISIVE_NATS = 40.0

# The share of the symbols' power that the model misses, with its prior probability. The first
# covers the cut-off pulse; the others an estimated amplitude and an imperfect radio.
_EXACT_MODEL = {1e-3: 1.0}
_ROUGH_MODEL = {1e-3: 0.6, 0.02: 0.2, 0.08: 0.15, 0.25: 0.05}

# What else may be on the air: other common constellations, and symbols with a constant
# modulus (frequency modulation, a drifting carrier) or without any structure.
_OTHER_CONSTELLATIONS = ("bpsk", "qpsk", "8psk", "16qam", "64qam")
_RING = psk(32)
_PRIOR_OF_EACH_OTHER = 0.05


@dataclass(frozen=True)
class _Hypothesis:
    label: str
    points: tuple[complex, ...] | None  # None for Gaussian symbols.
    distortion: float
    prior: float


def classify_by_likelihood(
    kept: KeptSamples, waveform: Waveform, classes: Mapping[str, Points], *, open_set: bool = False
) -> Decision:
    """With `open_set` the answer may be `unknown`; otherwise the signal is one of `classes`."""
    distortions = _ROUGH_MODEL if waveform.amplitude is None else _EXACT_MODEL
    running = _hypotheses(classes, distortions, open_set)
    baseband = Baseband.of(kept, waveform)
    behind: dict[_Hypothesis, float] = {}
    symbols = _FIRST_OPEN_ROUND_SYMBOLS if open_set else _FIRST_ROUND_SYMBOLS
    while True:
        share = baseband.thinned(symbols)
        fits = LinearModel(share, waveform.pulse, waveform.amplitude).plausible_fits()
        weights = np.logaddexp.reduce([_log_weights(fit, running) for fit in fits])
        scores = dict(zip(running, weights.tolist(), strict=True))
        lead = max(scores.values())
        behind.update({hypothesis: score - lead for hypothesis, score in scores.items()})
        running = [hypothesis for hypothesis in running if behind[hypothesis] > -_DECISIVE_NATS]
        if share is baseband or len({hypothesis.label for hypothesis in running}) == 1:
            break
        symbols *= 4

    by_label: dict[str, float] = {}
    for hypothesis, score in behind.items():
        by_label[hypothesis.label] = np.logaddexp(by_label.get(hypothesis.label, -np.inf), score)
    return Decision.from_log_weights(by_label)


def _hypotheses(
    classes: Mapping[str, Points], distortions: Mapping[float, float], open_set: bool
) -> list[_Hypothesis]:
    shapes = [(label, points, 1.0) for label, points in classes.items()]
    if open_set:
        others = [constellation(name) for name in _OTHER_CONSTELLATIONS if name not in classes]
        shapes += [(UNKNOWN, points, _PRIOR_OF_EACH_OTHER) for points in (*others, _RING)]
    hypotheses = [
        _Hypothesis(label, tuple(points.tolist()), distortion, prior * share)
        for label, points, prior in shapes
        for distortion, share in distortions.items()
    ]
    return [*hypotheses, _Hypothesis(UNKNOWN, None, 1.0, 1.0)] if open_set else hypotheses


def _log_weights(model: LinearModel, hypotheses: list[_Hypothesis]) -> list[float]:
    @lru_cache(maxsize=32)
    def at_delay(offset_symbols: float) -> tuple[float, Any]:
        delay_symbols = model.delay_symbols + offset_symbols
        return model.log_likelihood_at(delay_symbols), model.symbols(delay_symbols)

    def log_likelihood(hypothesis: _Hypothesis, offset_symbols: float) -> float:
        gaussian, symbols = at_delay(offset_symbols)
        points = hypothesis.points
        if points is None:
            return gaussian
        likelihood = _native.SymbolLikelihood(symbols, model.amplitude, hypothesis.distortion)
        period_rad, grid_size = _phase_grid(points)
        return gaussian + log_periodic_mean(
            lambda share: likelihood.log_ratio(points, share * period_rad), grid_size
        )

    def log_weight(hypothesis: _Hypothesis) -> float:
        return math.log(hypothesis.prior) + log_periodic_mean(
            lambda offset_symbols: log_likelihood(hypothesis, offset_symbols), _TIMING_GRID_SIZE
        )

    return [log_weight(hypothesis) for hypothesis in hypotheses]


@cache
def _phase_grid(points: tuple[complex, ...]) -> tuple[float, int]:
    """The turn that repeats the points, and a grid that moves none by half their spacing."""
    array = np.array(points)
    period_rad = 2 * np.pi / rotational_symmetry(array)
    distances = np.abs(np.subtract.outer(array, array))
    spacing = distances[distances > 1e-2].min(initial=2.0)
    return period_rad, max(4, math.ceil(period_rad * np.abs(array).max() / (0.5 * spacing)))


def rotational_symmetry(points: Points) -> int:
    """The number of equal turns, in a full circle, that map the points onto themselves."""

    def repeats(turns: int) -> bool:
        turned = points * np.exp(2j * np.pi / turns)
        return bool(np.abs(np.subtract.outer(turned, points)).min(axis=1).max() < 1e-3)

    return next(turns for turns in range(min(len(points), 64), 0, -1) if repeats(turns))
