# SPDX-License-Identifier: GPL-3.0-or-later
"""What FSK and on-off keying share: a real waveform that steps between a few levels."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from ..detection.gated_channel import GatedChannel
from ..detection.spectrum import Floats
from ..families.family import Hints
from ..features.lines import LineSpectrum
from ..detection.pieces import Pieces
from .symbols import predictable_share
from .timing import SymbolClock

WIDE_OPEN = 1.4

_STEP_SPANS = (2, 4, 8, 16, 32)  # In samples; a span suits symbols about twice as long.
_LINES_PER_SPAN = 2
_MAX_CLOCKS = 5
_MIN_SLOW_SHARE = 0.4
_HELD_SHARES = (0.72, 1.6)
_MIN_LEVEL_SHARE = 0.2  # Of an even share.
_MAX_PREDICTABLE = 0.85
_FIT_ROUNDS = 5
_RIDGE = 1e-6 * np.eye(4)  # Alternating symbols make the fit singular.

# Cutting a smooth distribution into levels gives a spacing of 3.5 deviations, or up to 4.1 for
# the two levels of a sine wave.
_CLOSED_EYE = {2: 4.2}
_CLOSED_EYE_OF_MANY = 3.7


def step_clocks(
    channel: GatedChannel, waveform: NDArray, name: str, hints: Hints
) -> Iterator[tuple[SymbolClock, LineSpectrum]]:
    """A clock for each line that the waveform's steps make, the surest first."""
    found = []
    for span in _STEP_SPANS:
        smooth = uniform_filter1d(waveform, span - 1)
        # Longer symbols would not have let so much of the waveform change this fast.
        if len(channel) < 64 * span or np.var(smooth) < _MIN_SLOW_SHARE * np.var(waveform):
            break
        steps = np.abs(np.roll(smooth, -span // 2) - np.roll(smooth, span // 2)) ** 2
        span_hz = (0.17 * channel.rate_hz / span, 0.9 * channel.rate_hz / span)
        span_hz = span_hz[0], min(span_hz[1], 1.3 * channel.passband.width_hz)
        if span_hz[1] < 1.2 * span_hz[0]:
            continue
        spectrum = LineSpectrum(
            name, steps, channel.edges, channel.rate_hz, span_hz, hints.false_alarm_probability
        )
        lines = sorted(spectrum.lines(), key=lambda line: -line.size)
        lines = [
            line for line in lines if hints.allow(line.cycle_hz) or hints.allow(line.cycle_hz / 2)
        ][:_LINES_PER_SPAN]
        found += [(line, steps, spectrum) for line in lines]

    tried_hz: list[float] = []
    for line, steps, spectrum in sorted(found, key=lambda entry: -entry[0].size / entry[1].mean()):
        if len(tried_hz) < _MAX_CLOCKS and all(
            abs(line.cycle_hz / hz - 1) > 0.01 for hz in tried_hz
        ):
            tried_hz.append(line.cycle_hz)
            if clock := SymbolClock.of(channel, -steps, line.cycle_hz):
                spectrum.marks = {line.cycle_hz: "symbol rate"}
                yield clock, spectrum


@dataclass(frozen=True, eq=False)
class Levels:
    """Evenly spaced levels, fitted to one value for each symbol.

    Attributes:
        decided: Each symbol's level, in steps from the middle.
        middles: The middle at each symbol, which may wander.
        step: Between two levels, over a run of equal symbols.
        eye: The spacing over the scatter.
    """

    count: int
    values: Floats
    decided: Floats
    middles: Floats
    step: float
    eye: float

    @classmethod
    def fit(cls, values: Floats, count: int, bursts: Pieces) -> "Levels":
        top = (count - 1) / 2
        low, high = np.quantile(values, [0.2 / count, 1 - 0.2 / count])
        step = (high - low) / (count - 1) + 1e-30
        middles: Floats = np.full(len(values), (low + high) / 2)
        spans, terms = Pieces.cut(bursts.edges, 256), np.ones((4, len(values)))
        decided, before, after, _ = terms
        for _ in range(_FIT_ROUNDS):
            centred = values - middles
            decided[:] = np.minimum(np.maximum(np.rint(centred / step + top), 0), count - 1) - top
            before[1:], before[0] = decided[:-1], decided[-1]
            after[:-1], after[-1] = decided[1:], decided[0]
            weights = np.linalg.solve(terms @ terms.T + _RIDGE, terms @ centred)[:3]
            step = max(weights[0], 1e-30)
            errors = values - weights @ terms[:3]
            middles = spans.spread(spans.sums(errors) / spans.lengths)
        errors -= middles
        # A click of a frequency detector must not close the eye.
        scatter = np.sqrt(np.mean(np.minimum(errors**2, (0.6 * step) ** 2))) + 1e-3 * step
        return cls(count, values, decided, middles, float(weights.sum()), float(step / scatter))

    @cached_property
    def opening(self) -> float:
        """How far the eye is more open than chance makes it, as a ratio; 0 without real data."""
        shares = np.bincount(
            np.rint(self.decided + (self.count - 1) / 2).astype(int), None, self.count
        )
        if shares.min() < _MIN_LEVEL_SHARE * shares.mean():
            return 0.0
        if predictable_share(self.decided - self.decided.mean()) > _MAX_PREDICTABLE:
            return 0.0
        return self.most_opening

    @property
    def most_opening(self) -> float:
        """The same if the data are real, which takes longer to tell."""
        closed = _CLOSED_EYE.get(self.count, _CLOSED_EYE_OF_MANY)
        return self.eye / (closed * (1 + (2 * self.count / len(self.values)) ** 0.5))

    @property
    def symbol_length(self) -> int:
        """2 if no run is shorter, as when a teleprinter sends one and a half stop bits."""
        runs = np.diff(np.flatnonzero(np.diff(self.decided)))
        return 2 if np.sum(runs == 1) < 0.05 * np.sum(runs == 2) else 1

    def are_held(self, between: Floats) -> bool:
        """Whether the waveform, given half a symbol later, stays put between equal symbols.

        PSK can mimic levels at one instant of each symbol, but not across it.
        """
        repeats = np.r_[np.diff(self.decided) == 0, False]
        shares = (between - self.middles) / (self.step * self.decided + 1e-30)
        sides = [shares[repeats & (sign * self.decided > 0)] for sign in (-1, 1)]
        low, high = _HELD_SHARES
        return all(low < np.median(side) < high for side in sides if len(side) >= 4)

    @property
    def confidence(self) -> float:
        return 0.995 * float(expit(0.3 + 14 * np.log(self.opening)))


def changes_on_coarser_grid(decided: Floats, bursts: Pieces) -> bool:
    """Whether the symbols change only at every second, third … one: the rate is then too high."""
    spans = Pieces.cut(bursts.edges, 240)
    changes = np.zeros(spans.edges[-1])
    changes[1 : len(decided)] = np.diff(decided) != 0
    return any(
        np.abs(spans.sums(changes * np.exp(2j * np.pi * np.arange(len(changes)) / ratio))).sum()
        > 0.6 * changes.sum()
        for ratio in range(2, 9)
    )
