# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy and .npz files."""

import io
import math
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._notices import warn
from ..options import ReadOptions
from ..recording import Recording, RecordingError
from ..stated_settings import Settings, settings_in
from ..stored_bytes import StoredBytes, Table, parsing
from .arrays import INDEX_NAMES, VALUE_NAMES, orientation, rows_recording
from .indexed import IndexedRecording

NPY_SIGNATURE = b"\x93NUMPY"
_MAX_SCALAR_BYTES = 256


def open_npy(path: Path, options: ReadOptions) -> Recording:
    table = _npy_table(StoredBytes.open(path))
    return rows_recording(table.read, len(table), options, Settings())


def open_npz(path: Path, options: ReadOptions) -> Recording:
    """Indices and values; or, without indices, one uniformly sampled array."""
    with parsing("a .npz file"), zipfile.ZipFile(path) as archive:
        members = {name.removesuffix(".npy").lower(): name for name in archive.namelist()}

        def table(*names: str) -> Table | None:
            member = next((members[name] for name in names if name in members), None)
            return _npy_table(StoredBytes.unpack(archive.open(member))) if member else None

        def numbers(*names: str) -> list[float]:
            found = table(*names)
            return found.read(0, len(found)).astype(float).ravel().tolist() if found else []

        is_unnamed_pair = members.keys() == {"arr_0", "arr_1"}
        indices = table("arr_0") if is_unnamed_pair else table(*INDEX_NAMES)
        wanted = (
            (options.variable.lower(),) if options.variable else (*VALUE_NAMES, "arr_1", "arr_0")
        )
        values, lags = table(*wanted), numbers("lags")
        stated = settings_in(_scalars(archive))
        is_uniform = indices is None or (values is not None and len(indices) == 1 < len(values))
        # One of these may be the indices.
        others = [
            name
            for name in members
            if name not in wanted and is_uniform
            if len(_numbers_in(archive, members[name]) or ()) == len(values or ())
        ]
    if values is None:
        raise RecordingError(
            f"the file has no array named values: give --variable, one of {', '.join(members)}"
        )
    if indices is None or is_uniform:
        if others and not options.variable:
            raise RecordingError(
                "name the array of indices 'indices', or give --variable to ignore "
                f"{', '.join(others)}"
            )
        return rows_recording(values.read, len(values), options, stated)

    options.channel_of(1)
    is_pair = values.item.kind != "c" and values.width == 2 and not lags
    if (not is_pair and values.width != len(lags or [0])) or lags != sorted(set(lags)):
        raise RecordingError(
            f"the {values.width} channels need an array named lags, with a rising delay for each"
        )
    is_real = values.item.kind != "c" and not is_pair
    return IndexedRecording(
        options.rate_hz(stated.rate_hz),
        indices,
        values,
        is_real=is_real,
        lags=lags,
        frequency_hz=stated.frequency_hz,
    )


def _numbers_in(archive: zipfile.ZipFile, member: str) -> Table | None:
    """None for an array of text or objects, which only matters if it is the signal."""
    try:
        return _npy_table(StoredBytes.unpack(archive.open(member)))
    except RecordingError:
        return None


def _scalars(archive: zipfile.ZipFile) -> Iterator[tuple[str, float]]:
    for member in archive.infolist():
        is_small = member.file_size <= _MAX_SCALAR_BYTES
        if is_small and (table := _numbers_in(archive, member.filename)) and len(table) == 1:
            yield member.filename.removesuffix(".npy"), float(table.read(0, 1)[0, 0].real)


def _npy_table(data: StoredBytes) -> Table:
    """The array with its long axis as the rows. Only the header is parsed; no pickle is."""
    head = io.BytesIO(data.read(0, 2**16))
    with parsing("a .npy file"):
        is_first_version = np.lib.format.read_magic(head) == (1, 0)
        formats = np.lib.format
        read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
        shape, is_fortran, item = read(head)
    if item.kind not in "iufc":
        kind = "pickled objects, which are never loaded" if item.hasobject else str(item)
        raise RecordingError(f"the file holds {kind}: save an array of numbers")
    width, rows_first = orientation(shape)
    size = math.prod(shape) * item.itemsize
    table = Table(data.part(head.tell(), size), item, width, width > 1 and rows_first == is_fortran)
    if table.data.size < size:
        if table.planar:
            raise RecordingError("the file is cut off, and its last channel is incomplete")
        warn(f"the file is cut off; reading the {len(table)} samples that are there")
    return table
