# SPDX-License-Identifier: GPL-3.0-or-later
"""Audio files: one channel is a real signal, two are I and Q."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from .recording import RealOrComplex, Recording, RecordingError, pieces


@dataclass(frozen=True)
class AudioRecording(Recording):
    path: Path
    real_channel: int

    def read(self, start_sample: int, count: int) -> RealOrComplex:
        frames = _read_frames(self.path, start_sample, count)
        return frames[:, self.real_channel] if self.is_real else frames.view(np.complex64)[:, 0]


def open_audio(path: Path, sample_rate_hz: float | None) -> Recording:
    try:
        with path.open("rb") as file:
            header = soundfile.info(file)
    except RuntimeError:
        raise RecordingError("not a readable audio file; for raw samples give --format") from None
    if header.channels > 2:
        raise RecordingError(f"it has {header.channels} channels; 1 (real) or 2 (I, Q) are read")
    channel = 0 if header.channels == 1 else _only_channel(path, header.frames)
    rate_hz = sample_rate_hz or float(header.samplerate)
    return AudioRecording(rate_hz, header.frames, channel is not None, path, channel or 0)


def _only_channel(path: Path, length: int) -> int | None:
    """The channel with the signal, if the other is a copy or silent: such stereo is not IQ."""
    same = left_silent = right_silent = True
    for piece in pieces(range(length)):
        left, right = _read_frames(path, piece.start, len(piece)).T
        same = same and np.array_equal(left, right)
        left_silent = left_silent and not left.any()
        right_silent = right_silent and not right.any()
        if not (same or left_silent or right_silent):
            return None
    return int(left_silent)


def _read_frames(path: Path, start: int, count: int) -> NDArray[np.float32]:
    try:
        with path.open("rb") as file:
            frames, _ = soundfile.read(file, count, start, dtype="float32", always_2d=True)
    except RuntimeError as error:
        raise RecordingError(f"the audio is damaged after sample {start}") from error
    if len(frames) < count:
        raise RecordingError(f"the audio breaks off at sample {start + len(frames)}")
    return frames
