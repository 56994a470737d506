# SPDX-License-Identifier: GPL-3.0-or-later
"""The .tim files of the CSPB data sets."""

import struct
from pathlib import Path

from ..._notices import warn
from ..options import ReadOptions
from ..recording import Recording, RecordingError
from ..sample_types import SampleType
from ..stated_settings import Settings
from ..stored_bytes import StoredBytes
from .raw import open_run


def open_tim(path: Path, options: ReadOptions) -> Recording:
    """These files have no rate: their frequencies are cycles a sample."""
    head = StoredBytes.open(path).read(0, 8).ljust(8, b"\xff")
    for order in "<>":
        width, claimed = struct.unpack(f"{order}ii", head)
        if width in (1, 2) and claimed >= 0:
            break
    else:
        raise RecordingError("this is not a .tim file, which starts with 1 (real) or 2 (complex)")
    sample_type = SampleType.of(f"{order}f4", width == 1)
    recording = open_run(path, len(head), None, sample_type, options, Settings(rate_hz=1.0))
    if recording.length != claimed:
        warn(f"the header claims {claimed} samples; reading the {recording.length} that are there")
    return recording
