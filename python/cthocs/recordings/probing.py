# SPDX-License-Identifier: GPL-3.0-or-later
"""A few runs of a recording's samples, and their spectra, for the checks made on opening it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .pipes import PipeRecording
from .plausibility import PROBE_BYTES
from .recording import UniformRecording

_RUNS, _RUN_LENGTH = 16, 2**13
_MIN_LENGTH = 2**11  # With fewer samples, chance passes for structure.
_STRONG_OVER_FLOOR = 4


def probe(recording: UniformRecording) -> NDArray[Any] | None:
    """A row for each run, with a peak of 1. None if there are too few samples to judge.

    The runs are spread over the recording, and lie an even number of samples apart.
    """
    whole = range(recording.captures[0].samples.start, recording.length)
    if isinstance(recording, PipeRecording):
        whole = recording.clip(whole[: PROBE_BYTES // recording.sample_type.size_bytes])
    if len(whole) < _MIN_LENGTH:
        return None
    count = min(_RUNS, -(-len(whole) // _RUN_LENGTH))
    step = len(whole) // count // 2 * 2
    runs = np.stack([recording.read(whole[i * step], min(step, _RUN_LENGTH)) for i in range(count)])
    with np.errstate(invalid="ignore"):
        runs = np.where(np.isfinite(runs), runs, 0).astype(float if recording.is_real else complex)
    return runs / peak if (peak := np.abs(runs).max()) else None


def segment_spectra(runs: NDArray[Any], length: int) -> NDArray[np.complex128]:
    """A row for each half-overlapping, tapered segment."""
    segments = np.lib.stride_tricks.sliding_window_view(runs, length, axis=-1)[:, :: length // 2]
    return np.fft.fft(segments * np.hanning(length + 1)[:-1]).reshape(-1, length)


def power_over_floor(
    spectra: NDArray[np.complex128], partners: NDArray[Any]
) -> NDArray[np.float64]:
    """Each bin's mean power less the noise floor; 0 unless it or its partner bin stands out."""
    power = np.mean(np.abs(spectra) ** 2, axis=0)
    floor = np.quantile(power, 0.2)
    is_strong = np.maximum(power, power[partners]) > _STRONG_OVER_FLOOR * floor
    return np.where(is_strong, np.maximum(power - floor, 0), 0.0)
