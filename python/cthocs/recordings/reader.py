# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a sample file of any kind."""

import os
import stat
from pathlib import Path

from .. import _native
from .audio import open_audio
from .raw import RAW_SUFFIXES, open_raw
from .recording import Recording, RecordingError


def open_recording(
    path: str | os.PathLike[str],
    sample_rate_hz: float | None = None,
    sample_format: str | None = None,
) -> Recording:
    """Opens raw samples, known by `sample_format` or their suffix, or an audio file.

    `sample_rate_hz` is needed for raw samples, and overrides an audio file's own.
    """
    if sample_rate_hz is not None:
        _native.check_sample_rate(sample_rate_hz)
    file = Path(path)
    status = file.stat()
    if not stat.S_ISREG(status.st_mode):
        raise RecordingError("it is a folder, pipe or device, not a file")
    if status.st_size == 0:
        raise RecordingError("the file is empty")

    sample_format = sample_format or RAW_SUFFIXES.get(file.suffix.lower())
    if sample_format:
        recording = open_raw(file, sample_format, sample_rate_hz)
    else:
        recording = open_audio(file, sample_rate_hz)
    if recording.length == 0:
        raise RecordingError("the file holds no whole sample")
    return recording
