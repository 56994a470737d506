# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blind search is told, and what each of its tests answers."""

from dataclasses import dataclass, field

from numpy.typing import NDArray

from ...classification.decision import UNKNOWN, Decision
from ...theory.pulses import Pulse
from .classes import Catalogue
from ..features.lines import FALSE_ALARM_PROBABILITY, LineSpectrum

_HINT_TOLERANCE = 0.02


@dataclass(frozen=True)
class Hints:
    catalogue: Catalogue
    symbol_rate_hz: float | None = None
    pulse: Pulse | None = None
    false_alarm_probability: float = FALSE_ALARM_PROBABILITY

    def allow(self, symbol_rate_hz: float) -> bool:
        hint_hz = self.symbol_rate_hz
        return hint_hz is None or abs(symbol_rate_hz / hint_hz - 1) < _HINT_TOLERANCE

    def decision(self, probabilities: dict[str, float]) -> Decision:
        """In the user's names. What the labels leave of the probability goes to `unknown`."""
        shares = {UNKNOWN: max(0.0, 1 - sum(probabilities.values()))}
        for label, probability in probabilities.items():
            name = self.catalogue.name_of(label)
            shares[name] = shares.get(name, 0) + probability
        ranked = dict(sorted(shares.items(), key=lambda pair: -pair[1]))
        return Decision(next(iter(ranked)), ranked)


@dataclass(frozen=True, eq=False)
class Finding:
    """A value that is not known is None.

    Attributes:
        offset_hz: The carrier, from the channel's centre.
        noise_density: The noise's power per hertz, where the test measured it itself.
        power: Its own, where others share its band.
        is_locked: Whether the phase or the levels were followed, which no noise allows.
        is_bare_carrier: A tone or a keyed one, as one tone of FSK or a line of a pattern also is.
        is_distorted: Whether its symbols scatter more than the noise explains.
        are_points_apart: Whether its symbols form a separate cluster at each point.
        spectra: The lag products that were searched, for a picture.
        symbols, noise_share: For a picture: without the carrier, and of unit power with noise.
        levels: For a picture: each symbol's frequency in hertz, or its amplitude.
    """

    decision: Decision
    offset_hz: float
    bandwidth_hz: float
    symbol_rate_hz: float | None = None
    pulse: Pulse | None = None
    drift_hz_per_s: float | None = None
    deviation_hz: float | None = None
    noise_density: float | None = None
    power: float | None = None
    is_locked: bool = False
    is_bare_carrier: bool = False
    is_staggered: bool = False
    is_distorted: bool = False
    are_points_apart: bool = False
    spectra: list[LineSpectrum] = field(default_factory=list)
    symbols: NDArray | None = None
    noise_share: float = 0.0
    levels: NDArray | None = None

    @property
    def roll_off(self) -> float | None:
        return self.pulse.roll_off if self.pulse and self.pulse.kind != "rect" else None

    @property
    def is_named(self) -> bool:
        return self.decision.modulation != UNKNOWN

    @property
    def has_named_symbols(self) -> bool:
        """Whether its symbols were followed, and fit a class."""
        return self.is_named and self.is_locked and self.symbol_rate_hz is not None
