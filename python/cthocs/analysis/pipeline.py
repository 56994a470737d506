# SPDX-License-Identifier: GPL-3.0-or-later
"""The way of a sample: recording, front end, sampler, identification, report."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._notices import warn
from ..classification.decision import KeptSamples
from ..estimation.sampling import take_samples
from ..recordings.recording import (
    Capture,
    KeptRecording,
    Recording,
    UniformRecording,
    as_recording,
)
from .front_end import read_through_front_end
from .identify import Identity, identify
from .observation import Observation
from .options import AnalysisOptions
from .report import Report, Signal, combine

# Below this, no line can stand out from its reference cells.
_MIN_KEPT_SAMPLES = 64


def analyze(
    samples: ArrayLike | Recording,
    sample_rate_hz: float | None = None,
    *,
    start_s: float = 0.0,
    duration_s: float | None = None,
    **options: Any,
) -> Report:
    """Which signal an array or a recording holds. For `options`, see `AnalysisOptions`."""
    recording = as_recording(samples, sample_rate_hz)
    span = recording.span(start_s, duration_s)
    return combine(analyze_windows(recording, span, AnalysisOptions(**options)))


def analyze_windows(recording: Recording, span: range, known: AnalysisOptions) -> Iterator[Report]:
    """A report for each window of the span, with one window in memory at a time."""
    rate_hz, gamma = recording.sample_rate_hz, known.gamma
    symbol_rate_hz = rate_hz if known.symbol_rate_hz is None else known.symbol_rate_hz
    _native.check_rates(rate_hz, symbol_rate_hz, known.carrier_hz or 0.0)
    if isinstance(recording, KeptRecording):
        recording.check_clock(known.gamma, known.seed)
        gamma = recording.gamma

    for capture, part in recording.parts(span):
        for window in _windows(recording, part, known.window_length):
            kept = _sample(recording, window, capture, known)
            start_s, duration_s = window.start / rate_hz, len(window) / rate_hz
            signals = []
            if found := _identify_at_unit_power(kept, recording, len(window), known):
                signals.append(
                    Signal(
                        **asdict(found),
                        start_s=start_s,
                        duration_s=duration_s,
                        center_frequency_hz=capture.frequency_hz,
                    )
                )
            yield Report(rate_hz, gamma, start_s, duration_s, len(kept), signals)


def _windows(recording: Recording, part: range, window_length: int) -> Iterator[range]:
    """Whole windows, but the last two share their samples evenly, so that none is a stub."""
    while ahead := recording.clip(part[: 2 * window_length]):
        length = len(ahead) if len(ahead) <= window_length else (len(ahead) + 1) // 2
        yield ahead[:length]
        part = part[length:]


def _sample(
    recording: Recording, window: range, capture: Capture, known: AnalysisOptions
) -> KeptSamples:
    if isinstance(recording, UniformRecording):
        samples = read_through_front_end(recording, window, capture.samples, known.front_end)
        indices, values = take_samples(samples, known.gamma, known.seed, start_sample=window.start)
    else:
        assert isinstance(recording, KeptRecording)
        indices, (values,) = recording.read_kept(window, [min(recording.lags, key=abs)])
    kept = KeptSamples.finite(indices - window.start, values)
    if len(kept) < len(indices):
        warn("NaN or infinite samples were left out")
    return kept


def _identify_at_unit_power(
    kept: KeptSamples, recording: Recording, length: int, known: AnalysisOptions
) -> Identity | None:
    if len(kept) < _MIN_KEPT_SAMPLES:
        warn(f"a window with under {_MIN_KEPT_SAMPLES} kept samples can show no signal")
        return None
    observation = Observation(kept, length, recording.sample_rate_hz, recording.is_real)
    if recording.is_real and (known.front_end == "off" or isinstance(recording, KeptRecording)):
        observation = observation.from_real_values()

    values = observation.kept.values.astype(np.complex128)
    rms = float(np.sqrt(np.mean(np.abs(values) ** 2)))
    if rms == 0:
        return None
    scaled = KeptSamples(kept.indices, (values / rms).astype(np.complex64))
    if known.amplitude is not None:
        known = replace(known, amplitude=known.amplitude / rms)
    return identify(replace(observation, kept=scaled), known)
