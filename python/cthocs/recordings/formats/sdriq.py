# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq files: a short header, and I/Q pairs of 16 or 24 bits."""

import struct
import zlib
from pathlib import Path

import numpy as np

from ..._notices import warn
from ..options import ReadOptions
from ..recording import Recording, RecordingError, change_reading
from ..sample_types import SampleType
from ..stated_settings import Settings
from ..stored_bytes import StoredBytes
from .raw import open_raw, open_run

# Rate, frequency, start time, bits, a zero, and a CRC-32 of all these.
_HEADER = struct.Struct("<IQQIII")
_OLD_HEADER_BYTES = 24  # Early versions wrote neither the zero nor the CRC.
_PARTS_BY_BITS = {16: "<i2", 24: "<i4"}


def open_sdriq(path: Path, options: ReadOptions) -> Recording:
    data = StoredBytes.open(path)
    head = data.read(0, _HEADER.size).ljust(_HEADER.size, b"\0")
    rate_hz, frequency_hz, _, bits, zero, checksum = _HEADER.unpack(head)
    is_intact = checksum == zlib.crc32(head[:-4])
    if options.sample_type and not is_intact:
        return open_raw(path, options.sample_type, options)
    if bits not in _PARTS_BY_BITS:
        raise RecordingError("the file has no SDRangel header: give --format and --rate")
    stated = Settings(rate_hz, float(frequency_hz))
    if not is_intact:
        warn(
            f"the header has no valid checksum. Check its sample rate of {rate_hz} Hz and its "
            f"frequency of {frequency_hz} Hz"
        )
    header_bytes = _HEADER.size if is_intact or not zero else _OLD_HEADER_BYTES
    sample_type = SampleType.of(_PARTS_BY_BITS[bits], False)
    recording = open_run(path, header_bytes, None, sample_type, options, stated)
    if bits == 24:  # They lie in the low bits of 32.
        change_reading(
            recording,
            SampleType.of("<f4", False),
            lambda read: lambda start, count: (read(start, count) / 2**23).astype(np.float32),
        )
    return recording
