# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that needs to know nothing but the sample rate."""

from collections import deque
from dataclasses import asdict
from typing import Any

import pmt
from gnuradio import gr

from .. import _native
from .._arguments import Samples, whole_number
from .._notices import warnings_to
from ..analysis.options import AnalysisOptions
from ..analysis.pipeline import analyze_window
from ..analysis.report import Report
from ..recordings.recording import array_recording


class analyzer(_native.window_tagger):
    """Runs `analyze(**options)` on each window of one complex stream.

    The port `report` publishes a dictionary for each window, a last partial one included. The
    output, if connected, is the input with a tag `cthocs_signal` where each signal starts.

    Args:
        center_frequency_hz: What the radio is tuned to; it is only copied into the reports.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        *,
        center_frequency_hz: float | None = None,
        history_length: int = 256,
        **options: Any,
    ) -> None:
        known = AnalysisOptions(**options)
        known.check_against(sample_rate_hz)
        history: deque[Report] = deque(maxlen=whole_number("history_length", history_length, 0))
        log, logged = gr.logger("cthocs.analyzer"), set()

        def log_once(message: str) -> None:
            if message not in logged:
                logged.add(message)
                log.warn(message)

        # It must not refer to self, or the block would keep itself alive.
        def answer(start_sample: int, samples: Samples) -> tuple[Any, list[tuple[int, Any]]]:
            recording = array_recording(samples, sample_rate_hz, start_sample)
            with warnings_to(log_once):
                report = analyze_window(recording, recording.span(), center_frequency_hz, known)
            history.append(report)
            starts = (round(signal.start_s * sample_rate_hz) for signal in report.signals)
            tags = [pmt.to_pmt(asdict(signal)) for signal in report.signals]
            return _report_message(report, start_sample), list(zip(starts, tags, strict=True))

        super().__init__(answer, int(known.window_length))
        self._history = history

    def results(self) -> list[Report]:
        """The latest `history_length` reports, oldest first. Complete after `wait()`."""
        return list(self._history)


def _report_message(report: Report, start_sample: int) -> Any:
    message = pmt.to_pmt(asdict(report))
    return pmt.dict_add(message, pmt.intern("start_sample"), pmt.from_uint64(start_sample))
