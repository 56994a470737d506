# SPDX-License-Identifier: GPL-3.0-or-later
"""The way of a sample: recording, front end, sampler, blind search, report."""

from collections.abc import Callable, Iterator
from typing import Any

from numpy.typing import ArrayLike

from .._notices import warn
from ..recordings.recording import KeptRecording, Recording, as_recording
from .scene.description import describe
from .tracking.tracker import combine
from .options import AnalysisOptions
from .report import Report
from .scene.scene import Scene
from .detection.window import read_window

Inspect = Callable[[Scene, Report], None]


def analyze(
    samples: ArrayLike | Recording,
    sample_rate_hz: float | None = None,
    *,
    start_s: float = 0.0,
    duration_s: float | None = None,
    **options: Any,
) -> Report:
    """Which signals an array or a recording holds. For `options`, see `AnalysisOptions`."""
    recording = as_recording(samples, sample_rate_hz)
    span = recording.span(start_s, duration_s)
    return combine(analyze_windows(recording, span, AnalysisOptions(**options)))


def analyze_windows(
    recording: Recording,
    span: range,
    options: AnalysisOptions,
    inspect: Inspect | None = None,
) -> Iterator[Report]:
    """A report for each window of the span, with one window in memory at a time."""
    options.check_against(recording.sample_rate_hz)
    if isinstance(recording, KeptRecording):
        recording.check_clock(options.gamma, options.seed, options.min_spacing)
    for capture, part in recording.parts(span):
        for window in _windows(recording, part, options.window_length):
            yield analyze_window(recording, window, capture.frequency_hz, options, inspect)


def analyze_window(
    recording: Recording,
    span: range,
    center_frequency_hz: float | None,
    options: AnalysisOptions,
    inspect: Inspect | None = None,
    start_s: float | None = None,
) -> Report:
    """`start_s` is for a stream whose indices do not tell the time."""
    rate_hz = recording.sample_rate_hz
    gamma = recording.gamma if isinstance(recording, KeptRecording) else options.gamma
    start_s, duration_s = span.start / rate_hz if start_s is None else start_s, len(span) / rate_hz
    samples_used, window = read_window(recording, span, options)
    if window is None:
        return Report(rate_hz, gamma, start_s, duration_s, samples_used, [])

    scene = Scene(window, options)
    if window.is_clipped and scene.emitters:
        warn("the samples are clipped, which can disguise a modulation: lower the gain")
    if window.highest_symbol_rate_hz < rate_hz and not any(
        s.finding.is_named for s in scene.emitters
    ):
        warn(
            "without a front end, samples this far apart hide any signal faster than about "
            f"{window.highest_symbol_rate_hz:.2g} Bd"
        )
    signals = [describe(emitter, window, start_s, center_frequency_hz) for emitter in scene.emitters]
    report = Report(rate_hz, gamma, start_s, duration_s, samples_used, signals)
    if inspect:
        inspect(scene, report)
    return report


def _windows(recording: Recording, part: range, window_length: int) -> Iterator[range]:
    """Whole windows, but the last two share their samples evenly, so that none is a stub."""
    while ahead := recording.clip(part[: 2 * window_length]):
        length = len(ahead) if len(ahead) <= window_length else (len(ahead) + 1) // 2
        yield ahead[:length]
        part = part[length:]
