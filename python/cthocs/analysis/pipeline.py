# SPDX-License-Identifier: GPL-3.0-or-later
"""The way of a sample: recording, front end, sampler, identification, report."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..classification.decision import KeptSamples
from ..estimation.sampling import take_samples
from ..recordings.recording import Recording, RecordingError, as_recording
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
    rate_hz = recording.sample_rate_hz
    symbol_rate_hz = rate_hz if known.symbol_rate_hz is None else known.symbol_rate_hz
    _native.check_rates(rate_hz, symbol_rate_hz, known.carrier_hz or 0.0)
    if recording.is_real and known.front_end == "off":
        raise RecordingError("real-valued input needs the front end, which makes it analytic")

    count = math.ceil(len(span) / known.window_length)
    for number in range(count):
        window = span[number * len(span) // count : (number + 1) * len(span) // count]
        kept = _sample(recording, window, known)
        start_s, duration_s = window.start / rate_hz, len(window) / rate_hz
        found = _identify_at_unit_power(kept, recording, len(window), known)
        signals = [Signal(**asdict(found), start_s=start_s, duration_s=duration_s)] if found else []
        yield Report(rate_hz, known.gamma, start_s, duration_s, len(kept), signals)


def _sample(recording: Recording, window: range, known: AnalysisOptions) -> KeptSamples:
    samples = read_through_front_end(recording, window, known.front_end)
    indices, values = take_samples(samples, known.gamma, known.seed, start_sample=window.start)
    kept = KeptSamples.finite(indices - window.start, values)
    if len(kept) < len(indices):
        warnings.warn("NaN or infinite samples were left out", stacklevel=2)
    return kept


def _identify_at_unit_power(
    kept: KeptSamples, recording: Recording, length: int, known: AnalysisOptions
) -> Identity | None:
    if len(kept) < _MIN_KEPT_SAMPLES:
        warnings.warn(f"under {_MIN_KEPT_SAMPLES} kept samples can show no signal", stacklevel=2)
        return None
    values = kept.values.astype(np.complex128)
    rms = float(np.sqrt(np.mean(np.abs(values) ** 2)))
    if rms == 0:
        return None
    scaled = KeptSamples(kept.indices, (values / rms).astype(np.complex64))
    if known.amplitude is not None:
        known = replace(known, amplitude=known.amplitude / rms)
    return identify(Observation(scaled, length, recording.sample_rate_hz, recording.is_real), known)
