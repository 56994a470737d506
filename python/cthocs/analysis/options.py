# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user may tell the analysis."""

from dataclasses import dataclass

from .. import _native
from .._arguments import checked_seed, whole_number
from ..classification.classifier import check_method
from ..classification.decision import Classes, check_amplitude, class_points
from ..estimation.options import MAX_WINDOW_LENGTH
from ..theory.constellations import PAPER_CLASSES
from ..theory.pulses import Pulse
from .front_end import check_front_end


@dataclass(frozen=True, kw_only=True)
class AnalysisOptions:
    """The keyword arguments of `analyze`.

    Attributes:
        gamma, seed: The clock's.
        front_end: `auto` removes DC and makes real input analytic; `off` lets nothing see a
            dropped sample.
        symbol_rate_hz, carrier_hz: Known values, refined when a line lies close by.
        pulse, amplitude: Known values, taken as they are.
        classes, method: As for `Classifier`.
        window_length: A longer span is cut into windows of at most this many samples.
    """

    gamma: float = 1.0
    seed: int = 0
    front_end: str = "auto"
    symbol_rate_hz: float | None = None
    carrier_hz: float | None = None
    pulse: str | Pulse | None = None
    amplitude: float | None = None
    classes: Classes = PAPER_CLASSES
    method: str = "likelihood"
    window_length: int = 2**18

    def __post_init__(self) -> None:
        _native.check_gamma(self.gamma)
        checked_seed(self.seed)
        check_front_end(self.front_end)
        if self.pulse is not None:
            Pulse.parse(self.pulse)
        check_amplitude(self.amplitude)
        object.__setattr__(self, "classes", class_points(self.classes))
        check_method(self.method)
        whole_number("window_length", self.window_length, 1, MAX_WINDOW_LENGTH)
