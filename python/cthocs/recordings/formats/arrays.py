# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads an array of any layout as a signal."""

import numpy as np

from ..options import ReadOptions
from ..recording import Capture, ReadItems, Recording, RecordingError, UniformRecording
from ..sample_types import Items, SampleType
from ..stated_settings import Settings

SURE_INDEX_NAMES = ("indices", "index", "indexes", "idx", "sample_index", "positions")
INDEX_NAMES = (*SURE_INDEX_NAMES, "n", "k")
VALUE_NAMES = ("values", "value", "samples", "sample", "x", "iq", "data")
NOT_UNIFORM = (
    "the file seems to hold indices or times beside its values: save such samples as .npz or CSV"
)
_MAX_CHANNELS = 64
_INDEX_PROBE_LENGTH = 32


def orientation(shape: tuple[int, ...]) -> tuple[int, bool]:
    """The size of the short axis, and whether the long one comes first."""
    sizes = [size for size in shape if size != 1]
    if len(sizes) > 2 or (len(sizes) == 2 and min(sizes) > _MAX_CHANNELS):
        raise RecordingError(f"an array of shape {shape} is not one signal: save one of its rows")
    return (max(1, min(sizes)), sizes[0] >= sizes[1]) if len(sizes) == 2 else (1, True)


def rows_recording(
    read_rows: ReadItems, length: int, options: ReadOptions, stated: Settings
) -> Recording:
    """Two real columns are I and Q. Other columns are channels."""
    head = read_rows(0, min(length, _INDEX_PROBE_LENGTH))
    width, item = head.shape[1], head.dtype
    if width in (2, 3) and options.channel is None and _starts_with_indices(head):
        raise RecordingError(NOT_UNIFORM)
    is_pair = item.kind != "c" and width == 2 and options.channel is None
    channel = 0 if is_pair else options.channel_of(width)
    part = head.real.dtype.newbyteorder("<")
    if part.str[1:] not in ("i1", "u1", "i2", "u2", "i4", "u4", "f4"):
        part = np.dtype("<f8")

    def read_items(start: int, count: int) -> Items:
        rows = read_rows(start, count)
        if item.kind == "c":
            rows = np.stack([rows[:, channel].real, rows[:, channel].imag], axis=1)
        elif not is_pair:
            rows = rows[:, channel : channel + 1]
        return rows.astype(part, copy=False)

    sample_type = SampleType(part, item.kind != "c" and not is_pair)
    captures = [Capture(range(length), stated.frequency_hz)]
    return UniformRecording(options.rate_hz(stated.rate_hz), sample_type, captures, read_items)


def _starts_with_indices(head: Items) -> bool:
    if len(head) < _INDEX_PROBE_LENGTH:
        return False
    with np.errstate(invalid="ignore"):
        first = np.nan_to_num(head[:, 0].real.astype(float), posinf=0, neginf=0)
    return bool(np.all(first[1:] > first[:-1]) and np.all(first % 1 == 0) and first[0] >= 0)
