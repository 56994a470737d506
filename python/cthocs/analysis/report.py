# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of an analysis, and how those of several windows combine."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

_SAME_RATE_TOLERANCE = 0.01
_SAME_CARRIER_SYMBOL_RATES = 0.25


@dataclass(frozen=True)
class Signal:
    """One signal. A value that is not known is None.

    Attributes:
        modulation: `unknown` if it fits no class.
        confidence: The probability that `modulation` is right.
        carrier_hz: From the recording's centre; for real input, the audio frequency.
        snr_db: Against the noise in the signal's band.
        start_s, duration_s: The windows in which it was seen.
    """

    modulation: str
    confidence: float | None
    symbol_rate_hz: float | None
    carrier_hz: float | None
    snr_db: float | None
    start_s: float
    duration_s: float


@dataclass(frozen=True)
class Report:
    """The signals in a span, the strongest first; none for noise."""

    sample_rate_hz: float
    gamma: float
    start_s: float
    duration_s: float
    samples_used: int
    signals: list[Signal]


def combine(reports: Iterable[Report]) -> Report:
    """One report for consecutive windows, with each signal once."""
    windows = list(reports)
    groups: list[list[Signal]] = []
    for signal in (signal for window in windows for signal in window.signals):
        group = next((group for group in groups if _is_same(group[-1], signal)), None)
        if group is None:
            groups.append([signal])
        else:
            group.append(signal)
    signals = sorted(map(_merged, groups), key=lambda s: (s.snr_db is None, -(s.snr_db or 0)))
    first = windows[0]
    return Report(
        first.sample_rate_hz,
        first.gamma,
        first.start_s,
        sum(window.duration_s for window in windows),
        sum(window.samples_used for window in windows),
        signals,
    )


def _is_same(a: Signal, b: Signal) -> bool:
    if a.modulation != b.modulation:
        return False
    if a.symbol_rate_hz is None or b.symbol_rate_hz is None:
        return a.symbol_rate_hz == b.symbol_rate_hz
    apart_hz = abs((a.carrier_hz or 0) - (b.carrier_hz or 0))
    return (
        abs(a.symbol_rate_hz / b.symbol_rate_hz - 1) < _SAME_RATE_TOLERANCE
        and apart_hz < _SAME_CARRIER_SYMBOL_RATES * a.symbol_rate_hz
    )


def _merged(sightings: list[Signal]) -> Signal:
    def mean(name: str) -> float | None:
        values = [value for signal in sightings if (value := getattr(signal, name)) is not None]
        return fmean(values) if values else None

    first, last = sightings[0], sightings[-1]
    return Signal(
        first.modulation,
        mean("confidence"),
        mean("symbol_rate_hz"),
        mean("carrier_hz"),
        mean("snr_db"),
        first.start_s,
        last.start_s - first.start_s + last.duration_s,
    )
