# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that need to know nothing but the sample rate."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import Any

import pmt

from .. import _native
from .._arguments import whole_number
from .._notices import warnings_to
from .._parallel import single_threaded_blas
from ..analysis.export.plot_data import NO_EVIDENCE, Evidence, gather_evidence
from ..analysis.options import AnalysisOptions
from ..analysis.report import Report
from ..analysis.scene.scene import Scene, analyze_window
from ..analysis.tracking.follower import Follower, StreamWindow
from ..classification.rings import prepare_tables
from ..classification.symbol_sets import symbol_sets
from ..recordings.recording import KeptArrays, Recording, array_recording
from .streams import (
    Adjustable,
    Publisher,
    RetuneSetters,
    StreamOptions,
    span_of,
    warning_log,
    window_message,
)

_PORTS = ["report", "evidence"]
_TAGGED_OUTPUT = "out"
_LIVE_PICTURE_INTERVAL_S = 0.25
_WINDOW_S = 0.4
_FAST_RATE_HZ = 10e6  # From here on, the queue holds too little to wait for the tables.


@dataclass(frozen=True)
class StreamReport(Report):
    """The report on one window of a stream. `start_s` includes the gaps of known length.

    Attributes:
        rx_time_s: Of its first sample by the radio's clock, if the stream has `rx_time` tags.
        unix_time_s: When that sample reached the block, by this computer's clock.
        skipped_windows: How many the block has dropped so far, or failed on.
        followed: Whether it repeats the last search, as the window was found to be like that one.
    """

    start_sample: int
    center_frequency_hz: float | None
    rx_time_s: float | None
    unix_time_s: float
    skipped_windows: int
    followed: bool = False


class _WindowAnalysis:
    """Apart from the block, which would otherwise keep itself alive through its handler."""

    def __init__(
        self,
        known: AnalysisOptions,
        follower: Follower,
        read: Callable[[Any], Recording],
        history_length: int,
        on_report: Callable[[StreamReport], None] | None,
    ) -> None:
        self.known = Adjustable(known)
        self.history: deque[StreamReport] = deque(
            maxlen=whole_number("history_length", history_length, 0)
        )
        self._follower, self._read, self._on_report = follower, read, on_report
        self._warn = warning_log("cthocs.analyzer")
        self._next_picture_s = 0.0
        single_threaded_blas()

    def __call__(self, window: Any) -> Publisher:
        known, origin = self.known.now, window.origin
        known.check_against(origin.sample_rate_hz)
        scenes: list[Scene] = []
        recording, span, tuned_hz = self._read(window), span_of(window), origin.center_frequency_hz

        def search() -> Report:
            return analyze_window(
                recording, span, tuned_hz, known, lambda s, _: scenes.append(s), origin.start_s
            )

        with warnings_to(self._warn):
            plain, followed = self._follower.answer(
                StreamWindow(recording, span, origin.start_s, tuned_hz, known), search
            )
        report = StreamReport(
            **vars(plain),
            start_sample=window.start_sample,
            center_frequency_hz=origin.center_frequency_hz,
            rx_time_s=origin.rx_time_s,
            unix_time_s=origin.unix_time_s,
            skipped_windows=origin.skipped_windows,
            followed=followed,
        )
        ports, messages, tags = window.connected_ports, [], []
        values = asdict(report) if ports else {}
        if "report" in ports or "evidence" in ports:
            messages += [("report", window_message(values))]
        if "evidence" in ports:
            evidence = None if followed else NO_EVIDENCE
            if scenes:
                evidence = self._evidence(scenes[0], known, origin.is_live)
            pictures = pmt.to_pmt(evidence and asdict(evidence))
            messages += [
                ("evidence", pmt.dict_add(messages[0][1], pmt.intern("evidence"), pictures))
            ]
        if _TAGGED_OUTPUT in ports:
            tags = [(_sample_at(s["start_s"], report), pmt.to_pmt(s)) for s in values["signals"]]

        def publish() -> Any:
            if self._on_report:
                self._on_report(report)
            self.history.append(report)
            return messages, tags

        return publish

    def _evidence(self, scene: Scene, known: AnalysisOptions, is_live: bool) -> Evidence | None:
        """Of a live stream, only as often as an eye can follow."""
        if is_live and time.monotonic() < self._next_picture_s:
            return None
        self._next_picture_s = time.monotonic() + _LIVE_PICTURE_INTERVAL_S
        return gather_evidence(scene, known.hints, 1)


def _sample_at(time_s: float, report: StreamReport) -> int:
    return report.start_sample + round((time_s - report.start_s) * report.sample_rate_hz)


class _Analyzer(RetuneSetters):
    """Any thread may call a setter. It acts on the windows that are analysed from then on."""

    sample_rate_hz: float
    _analysis: _WindowAnalysis

    def results(self) -> list[StreamReport]:
        """The latest `history_length` reports, oldest first. Complete after `wait()`."""
        return list(self._analysis.history.copy())

    def set_symbol_rate_hz(self, symbol_rate_hz: float | None) -> None:
        self._change(symbol_rate_hz=symbol_rate_hz)

    def set_carrier_hz(self, carrier_hz: float | None) -> None:
        self._change(carrier_hz=carrier_hz)

    def set_band(self, center_hz: float | None, bandwidth_hz: float | None) -> None:
        self._change(center_hz=center_hz, bandwidth_hz=bandwidth_hz)

    def set_false_alarm_probability(self, false_alarm_probability: float) -> None:
        self._change(false_alarm_probability=false_alarm_probability)

    def _change(self, **changes: Any) -> None:
        self._analysis.known.change(lambda new: new.check_against(self.sample_rate_hz), **changes)


class analyzer(_Analyzer, _native.window_tagger):
    """Runs `analyze` on each window of one complex stream.

    The port `report` publishes a dictionary for each window, a last partial one included.
    `evidence` publishes the same with what `qt_display` draws. The output, if connected, is the
    input with a tag `cthocs_signal` where each signal starts.

    Args:
        search_interval_s: While the signals stay steady, the windows between two searches are
            only checked against the last one. 0 searches every window. None means 2 s, or 0 for
            a stream below 2 MS/s.
        on_report: Gets each report in turn, in one of the block's threads. So it must not
            lock the flowgraph or wait for it.
        **options: See `AnalysisOptions` and `StreamOptions`. By default `window_length` is the
            power of two that lasts about 0.4 s, from 2^18 to 2^20.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        *,
        search_interval_s: float | None = None,
        history_length: int = 256,
        on_report: Callable[[StreamReport], None] | None = None,
        **options: Any,
    ) -> None:
        stream, known = _prepared(options, sample_rate_hz)
        analysis = _WindowAnalysis(
            known, Follower(search_interval_s), _all_samples, history_length, on_report
        )
        _native.window_tagger.__init__(
            self,
            analysis,
            "analyzer",
            _PORTS,
            int(known.window_length),
            sample_rate_hz,
            stream.native(),
        )
        self._analysis = analysis

    def set_gamma(self, gamma: float) -> None:
        self._change(gamma=gamma)


class kept_analyzer(_Analyzer, _native.window_sink):
    """`analyzer` for samples that are already sampled. The inputs are those and their indices.

    `sample_rate_hz` is the rate before any sample was dropped.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        *,
        search_interval_s: float | None = None,
        history_length: int = 256,
        on_report: Callable[[StreamReport], None] | None = None,
        **options: Any,
    ) -> None:
        if options.keys() & {"gamma", "seed", "min_spacing", "front_end"}:
            raise ValueError("kept samples take no gamma, seed, min_spacing or front_end")
        stream, known = _prepared(options, sample_rate_hz)
        analysis = _WindowAnalysis(
            known, Follower(search_interval_s), _kept_samples, history_length, on_report
        )
        length = int(known.window_length)
        _native.window_sink.__init__(
            self,
            analysis,
            "analyzer",
            _PORTS,
            length,
            sample_rate_hz,
            stream.native(),
            None,
            [0.0],
            None,
        )
        self._analysis = analysis


def _prepared(
    options: dict[str, Any], sample_rate_hz: float
) -> tuple[StreamOptions, AnalysisOptions]:
    _native.check_sample_rate(sample_rate_hz)
    if options.get("window_length") is None:
        # A longer window shows slower signals, but a fast stream piles up while it is searched.
        exponent = round(math.log2(_WINDOW_S * sample_rate_hz))
        options["window_length"] = max(AnalysisOptions.window_length, 2 ** min(exponent, 20))
    stream, known = StreamOptions.taken_from(options), AnalysisOptions(**options)
    known.check_against(sample_rate_hz)
    _warm_up(known, sample_rate_hz)
    return stream, known


def _warm_up(known: AnalysisOptions, sample_rate_hz: float) -> None:
    """Before the stream starts, so that the first window need not wait for it."""
    import_module("scipy.signal")
    if sample_rate_hz >= _FAST_RATE_HZ:
        for symbol_set in symbol_sets(known.hints.classes):
            prepare_tables(symbol_set.points)


def _all_samples(window: Any) -> Recording:
    return array_recording(window.channels[0], window.origin.sample_rate_hz, window.start_sample)


def _kept_samples(window: Any) -> Recording:
    rate_hz = window.origin.sample_rate_hz
    return KeptArrays(window.indices, window.channels[0], span_of(window), rate_hz)
