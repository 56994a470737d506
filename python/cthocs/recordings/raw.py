# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of bare samples."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .recording import RealOrComplex, Recording, RecordingError

RAW_FORMATS = {"cf32": np.dtype("<c8")}
RAW_SUFFIXES = dict.fromkeys((".cf32", ".cfile", ".fc32", ".complex"), "cf32")


@dataclass(frozen=True)
class RawRecording(Recording):
    path: Path
    item: np.dtype

    def read(self, start_sample: int, count: int) -> RealOrComplex:
        return np.fromfile(self.path, self.item, count, offset=start_sample * self.item.itemsize)


def open_raw(path: Path, sample_format: str, sample_rate_hz: float | None) -> Recording:
    if sample_format not in RAW_FORMATS:
        raise ValueError(f"format must be one of {', '.join(RAW_FORMATS)}, not {sample_format!r}")
    if sample_rate_hz is None:
        raise RecordingError(f"a {sample_format} file does not hold its sample rate: give --rate")
    item = RAW_FORMATS[sample_format]
    length, extra_bytes = divmod(path.stat().st_size, item.itemsize)
    if extra_bytes and length:
        warnings.warn(f"the last {extra_bytes} bytes are no whole sample; left out", stacklevel=3)
    return RawRecording(sample_rate_hz, length, False, path, item)
