# SPDX-License-Identifier: GPL-3.0-or-later
"""Asks the families about a detection, and turns their evidence into one set of probabilities."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, softmax

from ...classification.classes import Classes
from ...classification.decision import UNKNOWN, Decision
from ..families.family import Answer, Hints, Hypothesis, Rejection
from ..families.registry import FAMILIES
from ..features.features import Features
from ..features.presence import signs_of_a_signal
from ..report import chosen_label
from ..sync.drift import steadied
from .weights import weigh

PRESENCE_MODEL = "signal, not noise"

_SURE = 0.99  # The families that were not asked could change 1 such answer in 100 at most.
_SAME_RATE = 0.02  # Two rates that are further apart cannot both be right.


@dataclass(frozen=True, eq=False)
class Verdict:
    """`hypothesis` is the one behind the label, or one that holds but has no label.

    Attributes:
        probability: That it or another at its symbol rate holds, whatever the label.
    """

    decision: Decision
    hypothesis: Hypothesis | None = None
    probability: float = 0.0

    @classmethod
    def of(cls, hypotheses: list[Hypothesis], classes: Classes) -> "Verdict":
        """Each score is the log-odds against none of them holding, whose own score is 0."""
        scores = [sum(evidence_nats(each).values()) for each in hypotheses]
        weights = dict(zip(hypotheses, softmax([*scores, 0.0]).tolist(), strict=False))
        parts: dict[str, Counter[Hypothesis]] = {}
        for each in hypotheses:
            for label, share in each.labels.items():
                parts.setdefault(classes.name_of(label), Counter())[each] += weights[each] * share
        shares = {name: float(part.total()) for name, part in parts.items() if name != UNKNOWN}
        shares[UNKNOWN] = max(0.0, 1 - sum(shares.values()))
        ranked = dict(sorted(shares.items(), key=lambda pair: -pair[1]))
        decision = Decision(name := chosen_label(ranked), ranked)
        if not hypotheses:
            return cls(decision)
        ((best, _),) = (Counter(weights) if name == UNKNOWN else parts[name]).most_common(1)
        probability = sum(weights[each] for each in hypotheses if _agree(each, best))
        return cls(decision, best if name != UNKNOWN or probability > 0.5 else None, probability)

    @property
    def is_sure(self) -> bool:
        is_locked = self.hypothesis is not None and self.hypothesis.is_locked
        return self.probability > _SURE and (is_locked or self.decision.confidence > _SURE)


def decide(features: Features, hints: Hints) -> Verdict:
    """Stops asking once the answer is sure."""
    hypotheses: list[Hypothesis] = []
    verdict = Verdict.of(hypotheses, hints.classes)
    for steady in steadied(features):
        for _, answer in answers(steady, hints):
            if not isinstance(answer, Rejection):
                hypotheses += answer
                if (verdict := Verdict.of(hypotheses, hints.classes)).is_sure:
                    break
        if verdict.is_sure and not (verdict.hypothesis and verdict.hypothesis.is_distorted):
            break
    return verdict


def answers(features: Features, hints: Hints) -> Iterator[tuple[str, Answer]]:
    """Each family's name and answer, the likely ones first."""
    screened = [(family.screen(features, hints), family) for family in FAMILIES]
    screened.sort(key=lambda pair: np.inf if isinstance(pair[0], Rejection) else pair[0])
    for rank, family in screened:
        answer = rank if isinstance(rank, Rejection) else family.fit(features, hints)
        if (slope := features.drift_hz_per_s) is not None and not isinstance(answer, Rejection):
            answer = [replace(x, drift_hz_per_s=slope + (x.drift_hz_per_s or 0)) for x in answer]
        yield family.NAME, answer


def evidence_nats(hypothesis: Hypothesis) -> dict[str, float]:
    return weigh(hypothesis.model, hypothesis.support, hypothesis.doubts)


def signal_probability(features: Features) -> float:
    """That a detection for which no hypothesis holds is a signal all the same, and not noise."""
    return float(expit(sum(weigh(PRESENCE_MODEL, signs_of_a_signal(features), {}).values())))


def _agree(one: Hypothesis, other: Hypothesis) -> bool:
    rates_hz = one.symbol_rate_hz or 0, other.symbol_rate_hz or 0
    return abs(rates_hz[0] - rates_hz[1]) <= _SAME_RATE * rates_hz[1]
