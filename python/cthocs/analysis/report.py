# SPDX-License-Identifier: GPL-3.0-or-later
"""The results of an analysis, and how those of several windows combine."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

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
        center_frequency_hz: What the radio was tuned to; add `carrier_hz` for the signal's own.
    """

    modulation: str
    confidence: float | None
    symbol_rate_hz: float | None
    carrier_hz: float | None
    snr_db: float | None
    start_s: float
    duration_s: float
    center_frequency_hz: float | None = None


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
    merger = ReportMerger()
    for report in reports:
        merger.add(report)
    return merger.report()


class ReportMerger:
    """Keeps running sums, so that its size follows the signals and not the windows."""

    def __init__(self) -> None:
        self._span: Report | None = None
        self._tracks: list[_Track] = []

    def __bool__(self) -> bool:
        return self._span is not None

    def add(self, window: Report) -> None:
        span = self._span or replace(window, samples_used=0)
        self._span = replace(
            span,
            duration_s=_duration_s(span, window),
            samples_used=span.samples_used + window.samples_used,
        )
        for signal in window.signals:
            track = next((t for t in self._tracks if _is_same(t.latest, signal)), None)
            if track is None:
                self._tracks.append(track := _Track(signal))
            track.add(signal)

    def report(self) -> Report:
        assert self._span is not None
        signals = [track.merged() for track in self._tracks]
        signals.sort(key=lambda signal: (signal.snr_db is None, -(signal.snr_db or 0)))
        return replace(self._span, signals=signals)


class _Track:
    def __init__(self, first: Signal) -> None:
        self._first = self.latest = first
        self._sums: dict[str, tuple[float, int]] = {}

    def add(self, signal: Signal) -> None:
        self.latest = signal
        for name in ("confidence", "symbol_rate_hz", "carrier_hz", "snr_db"):
            if (value := getattr(signal, name)) is not None:
                total, count = self._sums.get(name, (0.0, 0))
                self._sums[name] = total + value, count + 1

    def merged(self) -> Signal:
        means: dict[str, Any] = {name: total / count for name, (total, count) in self._sums.items()}
        return replace(self._first, **means, duration_s=_duration_s(self._first, self.latest))


def _duration_s(first: Report | Signal, last: Report | Signal) -> float:
    return last.start_s - first.start_s + last.duration_s


def _is_same(a: Signal, b: Signal) -> bool:
    if (a.modulation, a.center_frequency_hz) != (b.modulation, b.center_frequency_hz):
        return False
    if a.symbol_rate_hz is None or b.symbol_rate_hz is None:
        return a.symbol_rate_hz == b.symbol_rate_hz
    apart_hz = abs((a.carrier_hz or 0) - (b.carrier_hz or 0))
    return (
        abs(a.symbol_rate_hz / b.symbol_rate_hz - 1) < _SAME_RATE_TOLERANCE
        and apart_hz < _SAME_CARRIER_SYMBOL_RATES * a.symbol_rate_hz
    )
