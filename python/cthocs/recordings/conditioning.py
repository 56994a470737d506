# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a span without DC, and analytic if it was real."""

import numpy as np
from scipy.fft import next_fast_len

from .. import _lazy_scipy
from .._arguments import Samples
from .recording import UniformRecording, widened

FRONT_ENDS = ("auto", "off")

# Read on both sides of a span, so that the Hilbert transform has no edge within it.
_MARGIN_SAMPLES = 4096


def check_front_end(front_end: str) -> None:
    if front_end not in FRONT_ENDS:
        raise ValueError(f"front_end must be one of {', '.join(FRONT_ENDS)}, not {front_end!r}")


def read_through_front_end(
    recording: UniformRecording, span: range, capture: range, front_end: str
) -> Samples:
    """The span without DC, and analytic if it was real. NaN and infinity stay marked as NaN."""
    if front_end == "off":
        return recording.read(span.start, len(span)).astype(np.complex64, copy=False)

    margin = _MARGIN_SAMPLES if recording.is_real else 0
    around = widened(span, margin, capture)
    raw = recording.read(around.start, len(around))
    finite = np.isfinite(raw)
    offset = raw[finite].mean(dtype=np.result_type(raw, np.float64)) if finite.any() else 0
    with np.errstate(over="ignore", invalid="ignore"):
        samples = np.where(finite, raw - raw.dtype.type(offset), 0)
    if recording.is_real:
        samples = _lazy_scipy.signal.hilbert(samples, next_fast_len(len(samples) + margin))[
            : len(samples)
        ]
    samples[~finite] = np.nan
    return samples[span.start - around.start :][: len(span)].astype(np.complex64, copy=False)
