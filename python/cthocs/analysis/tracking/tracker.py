# SPDX-License-Identifier: GPL-3.0-or-later
"""Combines the reports of consecutive windows, so that each signal is listed once."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...classification.decision import UNKNOWN
from ..detection.channel import Band
from ..report import Report, Signal, alternatives_to

_SAME_RATE_TOLERANCE = 0.01
_AVERAGED = (
    *("symbol_rate_hz", "carrier_hz", "snr_db", "bandwidth_hz"),
    *("power_db", "roll_off", "deviation_hz", "drift_hz_per_s"),
)
_STRAY_SHARE = 0.25  # A label with less of the time than this is a slip of another.


def combine(reports: Iterable[Report]) -> Report:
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
            duration_s=window.start_s - span.start_s + window.duration_s,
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
        listed = [s for s in signals if not any(_is_scrap_of(s, other) for other in signals)]
        return replace(self._span, signals=sorted(listed, key=lambda s: -(s.power_db or 0.0)))


class _Track:
    """Means over the detections, each weighted by the time that the signal was on."""

    def __init__(self, first: Signal) -> None:
        self._first = self.latest = first
        self._start_s, self._stop_s, self._on_s = first.start_s, _stop_s(first), 0.0
        self._sums: dict[str, tuple[float, float]] = {}
        self._votes: Counter[str] = Counter()

    def add(self, signal: Signal) -> None:
        self.latest, on_s = signal, _on_s(signal)
        self._start_s = min(self._start_s, signal.start_s)
        self._stop_s = max(self._stop_s, _stop_s(signal))
        self._on_s += on_s
        self._votes.update({label: on_s * share for label, share in _odds(signal).items()})
        for name in _AVERAGED:
            if (value := getattr(signal, name)) is not None:
                total, weight = self._sums.get(name, (0.0, 0.0))
                self._sums[name] = total + on_s * value, weight + on_s

    def merged(self) -> Signal:
        if self.latest is self._first:
            return self._first
        means: dict[str, Any] = {name: sum / weight for name, (sum, weight) in self._sums.items()}
        probabilities = {label: votes / self._on_s for label, votes in self._votes.items()}
        modulation = max(probabilities, key=lambda label: probabilities[label], default=UNKNOWN)
        duration_s = self._stop_s - self._start_s
        return replace(
            self._first,
            **means,
            modulation=modulation,
            confidence=probabilities.get(modulation),
            alternatives=alternatives_to(modulation, probabilities),
            start_s=self._start_s,
            duration_s=duration_s,
            duty_cycle=min(1.0, self._on_s / duration_s),
        )


def _odds(signal: Signal) -> dict[str, float]:
    others = {other.modulation: other.confidence for other in signal.alternatives}
    return {signal.modulation: signal.confidence or 1.0, **others}


def _stop_s(signal: Signal) -> float:
    return signal.start_s + signal.duration_s


def _on_s(signal: Signal) -> float:
    return signal.duty_cycle * signal.duration_s


def _band(signal: Signal) -> Band:
    return Band.around(signal.carrier_hz or 0.0, signal.bandwidth_hz or 1.0)


def _overlaps(a: Signal, b: Signal) -> tuple[float, float]:
    """The share of each one's band that lies in the other's."""
    if a.center_frequency_hz != b.center_frequency_hz:
        return 0.0, 0.0
    return _band(a).share_in(_band(b)), _band(b).share_in(_band(a))


def _has_same_rate(a: Signal, b: Signal) -> bool:
    if a.symbol_rate_hz is None or b.symbol_rate_hz is None:
        return a.symbol_rate_hz == b.symbol_rate_hz
    return abs(a.symbol_rate_hz / b.symbol_rate_hz - 1) < _SAME_RATE_TOLERANCE


def _is_same(earlier: Signal, later: Signal) -> bool:
    if earlier.carrier_hz is not None and earlier.drift_hz_per_s is not None:
        apart_s = later.start_s + later.duration_s / 2 - earlier.start_s - earlier.duration_s / 2
        moved_hz = earlier.drift_hz_per_s * min(apart_s, 2 * earlier.duration_s)
        moved = replace(earlier, carrier_hz=earlier.carrier_hz + moved_hz)
        earlier = max(earlier, moved, key=lambda signal: min(_overlaps(signal, later)))
    if min(_overlaps(earlier, later)) < 0.4:
        return False
    if earlier.modulation == later.modulation == UNKNOWN:
        have_rates = earlier.symbol_rate_hz and later.symbol_rate_hz
        return not have_rates or _has_same_rate(earlier, later)
    are_confusable = earlier.modulation in _odds(later) or later.modulation in _odds(earlier)
    return are_confusable and _has_same_rate(earlier, later)


def _is_scrap_of(signal: Signal, other: Signal) -> bool:
    """Whether it is only what some windows made of a signal that others have named."""
    if other is signal or other.modulation == UNKNOWN:
        return False
    own_share, others_share = _overlaps(signal, other)
    is_brief = _on_s(signal) < _STRAY_SHARE * _on_s(other)
    if signal.modulation == UNKNOWN:
        is_alike = signal.symbol_rate_hz is None or _has_same_rate(signal, other)
        return max(own_share, others_share) > 0.7 and is_alike and is_brief
    is_unsure = (signal.confidence or 0) < 0.9 and _has_same_rate(signal, other)
    return own_share > 0.7 and is_brief and (is_unsure or signal.modulation == "tone")
