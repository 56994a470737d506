# SPDX-License-Identifier: GPL-3.0-or-later
"""The two forms in which `live` shows its reports."""

import json
from collections import deque
from dataclasses import asdict
from datetime import datetime
from typing import TextIO

from rich.console import Console
from rich.live import Live
from rich.text import Text

from ..analysis.report import Signal
from ..analysis.tracking.tracker import combine
from ..blocks.analyzer import StreamReport
from ..blocks.compressed_sink import iso_time

_REDRAW_S = 0.5
_LOG_S = 1.0
_MEMORY_S = 5.0  # A burst stays on the screen for so long.
_MAX_REPORTS = 256
_ROW = "{:8} {:10} {:>10} {:>10} {:>15} {:>10} {:>8}"
_HEADING = _ROW.format(
    "time", "modulation", "confidence", "rate (Bd)", "frequency (MHz)", "band (kHz)", "SNR (dB)"
)


class JsonLines:
    def __init__(self, output: TextIO) -> None:
        self._output = output

    def show(self, report: StreamReport) -> None:
        record = {"time": iso_time(report.unix_time_s), **asdict(report)}
        print(json.dumps(record, allow_nan=False), file=self._output, flush=True)

    def close(self) -> None:
        pass


class SignalTable:
    """On a terminal, the recent signals, redrawn in place. Elsewhere, new rows each second."""

    def __init__(self, output: TextIO) -> None:
        self._output, console = output, Console(file=output)
        self._screen = Live(console=console, auto_refresh=False) if output.isatty() else None
        self._recent: deque[StreamReport] = deque(maxlen=_MAX_REPORTS)
        self._shown_s: float | None = None

    def show(self, report: StreamReport) -> None:
        self._recent.append(report)
        interval_s = _REDRAW_S if self._screen else _LOG_S
        if self._shown_s is None or abs(report.start_s - self._shown_s) >= interval_s:
            self._draw()

    def close(self) -> None:
        if self._recent:
            self._draw()
        if self._screen:
            self._screen.stop()

    def _draw(self) -> None:
        latest, is_first = self._recent[-1], self._shown_s is None
        self._shown_s = latest.start_s
        while self._screen and self._recent[0].start_s < latest.start_s - _MEMORY_S:
            self._recent.popleft()
        signals = combine(self._recent).signals
        rows = [_row(signal, latest) for signal in signals]
        rows = rows or [f"{_clock(latest.unix_time_s)}  no signal"]
        if self._screen:
            status = f"{latest.start_s:.0f} s, skipped windows: {latest.skipped_windows}"
            self._screen.start()
            self._screen.update(Text("\n".join([_HEADING, *rows, status])), refresh=True)
        else:
            print(*[_HEADING] * is_first, *rows, sep="\n", file=self._output, flush=True)
            self._recent.clear()


def _row(signal: Signal, latest: StreamReport) -> str:
    def number(value: float | None, spec: str, unit: float = 1.0) -> str:
        return "-" if value is None else format(value / unit, spec)

    return _ROW.format(
        _clock(latest.unix_time_s + signal.start_s + signal.duration_s - latest.start_s),
        signal.modulation,
        number(signal.confidence, ".2f"),
        number(signal.symbol_rate_hz, ".7g"),
        number(signal.frequency_hz, ".6f", 1e6),
        number(signal.bandwidth_hz, ".4g", 1e3),
        number(signal.snr_db, ".1f"),
    )


def _clock(unix_time_s: float) -> str:
    return datetime.fromtimestamp(unix_time_s).strftime("%H:%M:%S")
