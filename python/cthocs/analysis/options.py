# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user may tell the analysis."""

import math
from dataclasses import dataclass
from functools import cached_property

from .. import _native
from .._arguments import native_clock, whole_number
from ..classification import classes as offered
from ..classification.classifier import check_method
from ..classification.decision import Classes, check_amplitude
from ..estimation.options import MAX_WINDOW_LENGTH
from ..recordings.conditioning import check_front_end
from ..theory.constellations import PAPER_CLASSES
from ..theory.pulses import Pulse
from .detection.window import Sampling
from .families.family import Hints
from .families.registry import LABELS
from .features.lines import FALSE_ALARM_PROBABILITY

MAX_OVERLAPPING_SIGNALS = 4

# Shared, since each makes its tables once.
_ALL_CLASSES, _PAPER_CLASSES = offered.Classes(None, LABELS), offered.Classes(PAPER_CLASSES, LABELS)


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions:
    """The keyword arguments of `analyze`.

    Attributes:
        gamma, seed, min_spacing: The clock's.
        front_end: `auto` finds bands and bursts in all samples, and filters before the clock
            samples; with `off`, the whole analysis uses only the kept samples.
        center_hz, bandwidth_hz: The one band to analyse, in place of a search; give both.
        symbol_rate_hz, carrier_hz: Known values, refined when a line lies close by.
        pulse, amplitude: Known values, taken as they are.
        classes: Labels, or a mapping from your own names to labels or lists of points. None
            offers every label, or the paper's four to its method.
        method: `likelihood`, or `paper` for the minimum distance on |C40|.
        false_alarm_probability: That noise passes for a line anywhere in one lag product's
            spectrum. A line is then tested further, so far fewer false signals are reported.
        window_length: A longer span is cut into windows of at most this many samples. Where the
            windows are combined and under an eighth of the samples is seen, they grow to hold as
            many samples as an eighth would give.
        max_signals: How many signals may overlap in both time and frequency, up to 4. Those that
            lie apart are always listed.
        explain: Gives each signal an `explanation`: every family's score, or why it declined.
    """

    gamma: float = 1.0
    seed: int = 0
    min_spacing: int = 1
    front_end: str = "auto"
    center_hz: float | None = None
    bandwidth_hz: float | None = None
    symbol_rate_hz: float | None = None
    carrier_hz: float | None = None
    pulse: str | Pulse | None = None
    amplitude: float | None = None
    classes: Classes | None = None
    method: str = "likelihood"
    false_alarm_probability: float = FALSE_ALARM_PROBABILITY
    window_length: int = 2**18
    max_signals: int = 1
    explain: bool = False

    def __post_init__(self) -> None:
        native_clock(self.gamma, self.seed, self.min_spacing)
        check_front_end(self.front_end)
        if (self.center_hz is None) != (self.bandwidth_hz is None):
            raise ValueError("give both center_hz and bandwidth_hz, or neither")
        if self.bandwidth_hz is not None and not 0 < self.bandwidth_hz < math.inf:
            raise ValueError(f"bandwidth_hz must be above 0, not {self.bandwidth_hz}")
        check_amplitude(self.amplitude)
        check_method(self.method)
        if not 0 < (probability := self.false_alarm_probability) <= 1:
            raise ValueError(f"false_alarm_probability must be in (0, 1], not {probability}")
        whole_number("window_length", self.window_length, 1, MAX_WINDOW_LENGTH)
        whole_number("max_signals", self.max_signals, 1, MAX_OVERLAPPING_SIGNALS)
        if self.method == "paper" and self.max_signals > 1:
            raise ValueError("method 'paper' takes one signal in a band, so max_signals must be 1")
        if self.method == "paper" and not self.hints.classes.constellations:
            raise ValueError("method 'paper' needs classes that are constellations")
        _ = self.hints  # Checks the pulse and the classes.

    @cached_property
    def hints(self) -> Hints:
        default = _PAPER_CLASSES if self.method == "paper" else _ALL_CLASSES
        classes = default if self.classes is None else offered.Classes(self.classes, LABELS)
        pulse = None if self.pulse is None else Pulse.parse(self.pulse)
        return Hints(
            classes, self.symbol_rate_hz, self.carrier_hz, pulse, self.amplitude, self.method
        )

    @property
    def sampling(self) -> Sampling:
        return Sampling(self.gamma, self.seed, self.min_spacing, self.front_end != "off")

    def check_against(self, sample_rate_hz: float) -> None:
        symbol_rate_hz = sample_rate_hz if self.symbol_rate_hz is None else self.symbol_rate_hz
        _native.check_rates(sample_rate_hz, symbol_rate_hz, self.carrier_hz or 0.0)
        if self.center_hz is not None and not abs(self.center_hz) <= sample_rate_hz / 2:
            raise ValueError(
                f"center_hz counts from the recording's centre, so it must lie within "
                f"±{sample_rate_hz / 2:g}, unlike {self.center_hz:g}"
            )
