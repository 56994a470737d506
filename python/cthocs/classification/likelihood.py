# SPDX-License-Identifier: GPL-3.0-or-later
"""The default classifier: each class's likelihood on the kept samples.

Hypotheses race on growing shares of the symbols. docs/method.md has the reasoning.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..theory.constellations import Points, constellation, psk
from .baseband import Baseband, LinearModel
from .decision import UNKNOWN, Decision, KeptSamples, Waveform
from .evidence import Evidence

# An open set starts with more, as its signal may hold gaps and preambles.
_FIRST_ROUND_SYMBOLS = 192
_FIRST_OPEN_ROUND_SYMBOLS = 768
_DECISIVE_NATS = 40.0  # A hypothesis that falls this far behind is out.
_ABSENT_NATS = 12.0  # If plain noise fits this much better, no signal has the given amplitude.

# The share of the symbols' power that the model misses, with its prior probability. The first
# covers the cut-off pulse; the others an imperfect radio.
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
    """With `open_set` the signal may be of no class; otherwise it is of one, if it is there."""
    distortions = _ROUGH_MODEL if waveform.amplitude is None else _EXACT_MODEL
    running = _hypotheses(classes, distortions, open_set)
    baseband = Baseband.of(kept, waveform)
    behind: dict[_Hypothesis, float] = {}
    symbols = _FIRST_OPEN_ROUND_SYMBOLS if open_set else _FIRST_ROUND_SYMBOLS
    while True:
        share = baseband.thinned(symbols)
        model = LinearModel(share, waveform.pulse, waveform.amplitude)
        if not open_set and _white_noise_nats(share) > model.log_likelihood + _ABSENT_NATS:
            return Decision(UNKNOWN, {UNKNOWN: 1.0})
        fits = model.plausible_fits()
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


def _white_noise_nats(baseband: Baseband) -> float:
    values = baseband.values.astype(complex)
    return -len(values) * (1 + math.log(np.vdot(values, values).real / len(values) + 1e-300))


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
    evidence = Evidence(model)
    return [
        math.log(hypothesis.prior)
        + (
            evidence.of_gaussian()
            if hypothesis.points is None
            else evidence.of_constellation(hypothesis.points, hypothesis.distortion)
        )
        for hypothesis in hypotheses
    ]
