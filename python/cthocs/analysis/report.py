# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of an analysis."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Alternative:
    modulation: str
    confidence: float


@dataclass(frozen=True)
class Signal:
    """One signal. A value that is not known is None.

    Attributes:
        modulation: `unknown` if it fits no class.
        confidence: The probability that `modulation` is right.
        carrier_hz: From the recording's centre; for real input, the audio frequency. Its mean,
            if it drifts.
        snr_db: Against the noise in `bandwidth_hz`.
        start_s, duration_s: From its first burst's start to its last one's end.
        center_frequency_hz: What the radio was tuned to.
        frequency_hz: The signal's own: that plus `carrier_hz`.
        power_db: While it is on, against a sample of magnitude 1.
        deviation_hz: From the carrier to the outermost tone of FSK.
        duty_cycle: The share of `duration_s` in which it was on.
        alternatives: The other labels with a probability of 1% or more, the likeliest first.
    """

    modulation: str
    confidence: float | None
    symbol_rate_hz: float | None
    carrier_hz: float | None
    snr_db: float | None
    start_s: float
    duration_s: float
    center_frequency_hz: float | None = None
    frequency_hz: float | None = field(init=False, default=None)
    bandwidth_hz: float | None = None
    power_db: float | None = None
    roll_off: float | None = None
    deviation_hz: float | None = None
    drift_hz_per_s: float | None = None
    duty_cycle: float = 1.0
    alternatives: list[Alternative] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.center_frequency_hz is not None and self.carrier_hz is not None:
            object.__setattr__(self, "frequency_hz", self.center_frequency_hz + self.carrier_hz)


@dataclass(frozen=True)
class Report:
    """The signals in a span, the strongest first; none for noise."""

    sample_rate_hz: float
    gamma: float
    start_s: float
    duration_s: float
    samples_used: int
    signals: list[Signal]


_LISTED_PROBABILITY = 0.01


def alternatives_to(modulation: str, probabilities: dict[str, float]) -> list[Alternative]:
    return [
        Alternative(label, probability)
        for label, probability in sorted(probabilities.items(), key=lambda pair: -pair[1])
        if label != modulation and probability >= _LISTED_PROBABILITY
    ]
