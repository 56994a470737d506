# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that name a modulation."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import pmt

from .. import _native
from .._arguments import checked_seed, whole_number
from ..classification.classifier import Classifier
from ..classification.decision import Classes, Decision, check_amplitude, class_points
from ..classification.min_distance import c40_references
from ..theory.constellations import PAPER_CLASSES
from ..theory.pulses import Pulse


@dataclass(frozen=True)
class Verdict(Decision):
    """The decision on one window."""

    start_sample: int
    length: int


class classifier(_native.window_sink):
    """Runs `Classifier(**known)` on each window of one complex stream.

    The port `verdict` publishes a dictionary for each window, a last partial one included.
    """

    def __init__(
        self,
        *,
        gamma: float = 1.0,
        seed: int = 0,
        window_length: int = 131072,
        history_length: int = 256,
        **known: Any,
    ) -> None:
        decider = Classifier(**known)
        history: deque[Verdict] = deque(maxlen=whole_number("history_length", history_length, 0))

        # It must not refer to self, or the block would keep itself alive.
        def answer(window: Any) -> Any:
            decision = decider.classify(window.channels[0], indices=window.indices)
            verdict = Verdict(
                decision.modulation, decision.probabilities, window.start_sample, window.length
            )
            history.append(verdict)
            return _verdict_message(verdict)

        length = whole_number("window_length", window_length)
        super().__init__(answer, length, gamma, checked_seed(seed), [0.0], None)
        self._history = history

    def results(self) -> list[Verdict]:
        """The latest `history_length` verdicts, oldest first. Complete after `wait()`."""
        return list(self._history)


def _verdict_message(verdict: Verdict) -> Any:
    message = pmt.to_pmt(
        {
            "probabilities": verdict.probabilities,
            "length": verdict.length,
            "confidence": verdict.confidence,
            "modulation": verdict.modulation,
        }
    )
    return pmt.dict_add(message, pmt.intern("start_sample"), pmt.from_uint64(verdict.start_sample))


class min_distance_classifier(_native.min_distance_classifier):
    """The paper's classifier on |C40|: `cumulants` messages in, `verdict` messages out.

    The cumulant block before it must estimate order (4, 0) at lag zero. `results()` holds the
    latest verdicts, each with `start_sample`, `modulation` and `feature`.
    """

    def __init__(
        self,
        *,
        pulse: str | Pulse = "rc:0.3",
        amplitude: float = 1.0,
        classes: Classes = PAPER_CLASSES,
        history_length: int = 256,
    ) -> None:
        check_amplitude(amplitude)
        points = class_points(classes)
        super().__init__(
            list(points),
            c40_references(points, Pulse.parse(pulse), amplitude),
            whole_number("history_length", history_length),
        )
