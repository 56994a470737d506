# SPDX-License-Identifier: GPL-3.0-or-later
"""Cyclic moments and cumulants of a recording, window by window."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..estimation.estimator import Estimator, KeptEstimator
from ..estimation.results import WindowResult
from ..estimation.sampling import kept_indices
from ..orders import Order, channel_lags
from ..recordings.recording import KeptRecording, Recording, UniformRecording
from .front_end.reading import check_front_end, read_through_front_end

_LONGEST_DEFAULT_WINDOW = 2**22


def estimate_recording(
    recording: Recording,
    orders: Sequence[Order],
    *,
    gamma: float = 1.0,
    seed: int = 0,
    min_spacing: int = 1,
    start_s: float = 0.0,
    duration_s: float | None = None,
    front_end: str = "off",
    window_length: int | None = None,
    **options: Any,
) -> Iterator[WindowResult]:
    """As `estimate`, in constant memory. Each capture starts a new window.

    By default a window is the whole capture, up to 2^22 samples.
    """
    check_front_end(front_end)
    for capture, part in recording.parts(recording.span(start_s, duration_s)):
        default_length = window_length or len(recording.clip(part[:_LONGEST_DEFAULT_WINDOW]))
        settings = {
            "start_sample": part.start,
            "sample_rate_hz": recording.sample_rate_hz,
            "window_length": default_length,
            **options,
        }
        if isinstance(recording, UniformRecording) and _gathers_first(
            recording, orders, gamma, front_end
        ):
            kept_estimator = KeptEstimator(orders, **settings)
            for piece in recording.pieces(part):
                indices = kept_indices(
                    len(piece), gamma, seed, piece.start, min_spacing=min_spacing
                )
                values = recording.read_at(piece, indices).astype(np.complex64, copy=False)
                yield from kept_estimator.push(indices, values[None], piece.stop)
            yield from kept_estimator.finish()
        elif isinstance(recording, UniformRecording):
            estimator = Estimator(
                orders, gamma=gamma, seed=seed, min_spacing=min_spacing, **settings
            )
            for piece in recording.pieces(part):
                samples = read_through_front_end(recording, piece, capture.samples, front_end)
                yield from estimator.push(samples)
            yield from estimator.finish()
        elif isinstance(recording, KeptRecording):
            recording.check_clock(gamma, seed, min_spacing)
            kept_estimator, lags = KeptEstimator(orders, **settings), channel_lags(orders)
            for piece in recording.pieces(part):
                yield from kept_estimator.push(*recording.read_kept(piece, lags), piece.stop)
            yield from kept_estimator.finish()


def _gathers_first(
    recording: Recording, orders: Sequence[Order], gamma: float, front_end: str
) -> bool:
    """Whether it pays to pick the kept samples before they are converted."""
    needs_converting = recording.is_real or recording.sample_type.part != np.float32
    return needs_converting and gamma <= 0.25 and front_end == "off" and channel_lags(orders) == [0]
