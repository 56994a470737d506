# SPDX-License-Identifier: GPL-3.0-or-later
"""The analysis of one file as a task, which any process can run and which never raises."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .._notices import warnings_to
from ..recordings.options import ReadOptions
from ..recordings.reader import open_with
from ..recordings.recording import RecordingError
from .annotations import annotate, annotation_path
from .merging import ReportMerger
from .options import AnalysisOptions
from .pipeline import Inspect, analyze_windows
from .report import Report


@dataclass(frozen=True)
class FileWarning:
    message: str


@dataclass(frozen=True)
class Failure:
    message: str
    blames_options: bool = False


Event = Report | FileWarning | Failure


@dataclass(frozen=True)
class FileTask:
    path: str
    reading: ReadOptions
    start_s: float
    duration_s: float | None
    known: AnalysisOptions
    per_window: bool
    annotate: bool
    inspect: Inspect | None = None

    def run(self, emit: Callable[[Event], None], show_progress: Callable[[float], None]) -> None:
        """Hands over each event as it happens. What `emit` raises passes through."""
        failure = None
        with warnings_to(lambda message: emit(FileWarning(message))):
            try:
                self._analyze(partial(_emit_unhandled, emit), show_progress)
            except _OutputFailed as failed:
                raise failed.args[0] from None
            except (OSError, RecordingError) as error:
                failure = Failure(describe_error(error))
            except ValueError as error:
                failure = Failure(str(error), blames_options=True)
            except Exception as error:
                failure = Failure(f"unexpected {type(error).__name__}: {error}")
        if failure:
            emit(failure)

    def events(self) -> list[Event]:
        events: list[Event] = []
        self.run(events.append, lambda _: None)
        return events

    def _analyze(self, emit: Callable[[Event], None], show: Callable[[float], None]) -> None:
        recording = open_with(self.path, self.reading)
        span = recording.span(self.start_s, self.duration_s)
        if self.annotate:
            annotation_path(recording)
        merger, to_annotate = ReportMerger(), []
        for report in analyze_windows(recording, span, self.known, self.inspect):
            if not self.per_window:
                merger.add(report)
            else:
                emit(report)
                to_annotate += [report] if self.annotate else []
            end_s = report.start_s + report.duration_s
            show((end_s * recording.sample_rate_hz - span.start) / len(span))
        if merger:
            emit(merger.report())
        if self.annotate:
            annotate(recording, to_annotate or merger.report())


class _OutputFailed(Exception):
    """Carries an error of the output past the handlers that would blame the file."""


def _emit_unhandled(emit: Callable[[Event], None], event: Event) -> None:
    try:
        emit(event)
    except OSError as error:
        raise _OutputFailed(error) from None


def describe_error(error: Exception) -> str:
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)
