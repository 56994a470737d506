# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes complex samples as cf32, or as a WAV file of I and Q."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile

from .._arguments import Samples
from .atomic_file import replacing
from .sample_types import format_name

_MAX_WAV_FRAMES = (2**32 - 2**10) // 8


def write_recording(path: Path, chunks: Iterable[Samples], length: int, rate_hz: float) -> None:
    """Replaces `path` only once the new file is complete."""
    is_wav = path.suffix.lower() == ".wav"
    if not is_wav and format_name(path.suffix.lower()) != "cf32":
        raise ValueError(f"the output's name must end in .cf32 or .wav, unlike {path.name!r}")
    if is_wav and (rate_hz % 1 or rate_hz >= 2**31):
        raise ValueError(f"a WAV file cannot hold the rate {rate_hz} Hz: write .cf32")

    with replacing(path) as file:
        if is_wav:
            _write_wav(file.fileno(), chunks, length, int(rate_hz))
        else:
            file.writelines(chunk.astype("<c8").tobytes() for chunk in chunks)


def _write_wav(descriptor: int, chunks: Iterable[Samples], length: int, rate_hz: int) -> None:
    container = "WAV" if length <= _MAX_WAV_FRAMES else "RF64"
    try:
        with soundfile.SoundFile(
            descriptor, "w", rate_hz, 2, "FLOAT", format=container, closefd=False
        ) as audio:
            for chunk in chunks:
                audio.write(chunk.view(np.float32).reshape(-1, 2))
    except (RuntimeError, AssertionError) as error:
        # soundfile reports a short write by a failed assertion.
        raise OSError(None, "could not write the audio; the disk may be full") from error
