# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays that programs save: NumPy's .npy, MATLAB's .mat and the CSPB data sets' .tim."""

import io
import math
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._notices import warn
from .._parallel import crashes
from .options import ReadOptions
from .raw import join_runs
from .recording import Capture, ReadItems, Recording, RecordingError, UniformRecording
from .sample_types import Items, SampleType
from .sigmf_metadata import sidecar_origin
from .stored_bytes import StoredBytes, Table, parsing

_SURE_INDEX_NAMES = ("indices", "index", "indexes", "idx", "sample_index", "positions")
INDEX_NAMES = (*_SURE_INDEX_NAMES, "n", "k")
RATE_NAMES = ("sample_rate_hz", "sample_rate", "samplerate", "samp_rate", "fs", "rate")
FREQUENCY_NAMES = ("frequency_hz", "center_frequency", "centerfrequency", "center_freq", "fc")
_MAX_CHANNELS = 64
_NOT_UNIFORM = "it seems to hold indices beside its values: save such samples as .npz or CSV"


def open_npy(path: Path, options: ReadOptions) -> Recording:
    return table_recording(npy_table(StoredBytes.open(path)), options)


def npy_table(data: StoredBytes) -> Table:
    """The array with its long axis as the rows. Only the header is parsed; no pickle is."""
    head = io.BytesIO(data.read(0, 2**16))
    with parsing("a .npy file"):
        is_first_version = np.lib.format.read_magic(head) == (1, 0)
        formats = np.lib.format
        read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
        shape, is_fortran, item = read(head)
    if item.kind not in "iufc":
        kind = "pickled objects, which are never loaded" if item.hasobject else str(item)
        raise RecordingError(f"it holds {kind}: save an array of numbers")
    width, rows_first = _orientation(shape)
    size = math.prod(shape) * item.itemsize
    table = Table(data.part(head.tell(), size), item, width, width > 1 and rows_first == is_fortran)
    if table.data.size < size:
        if table.planar:
            raise RecordingError("it is cut off, and its last channel with it")
        warn(f"it is cut off; reading the {len(table)} samples that it holds")
    return table


def table_recording(
    table: Table,
    options: ReadOptions,
    rate_hz: float | None = None,
    frequency_hz: float | None = None,
) -> Recording:
    return _array_recording(
        table.read, len(table), table.width, table.item, options, rate_hz, frequency_hz
    )


def open_tim(path: Path, options: ReadOptions) -> Recording:
    """These files have no rate: their frequencies are cycles a sample."""
    data = StoredBytes.open(path)
    for order in "<>":
        width, claimed = struct.unpack(f"{order}ii", data.read(0, 8).ljust(8, b"\xff"))
        if width in (1, 2) and claimed >= 0:
            break
    else:
        raise RecordingError("it is not a .tim file, which starts with 1 (real) or 2 (complex)")
    options.channel_of(1)
    sample_type = SampleType.of(f"{order}f4", width == 1)
    length, read_items = join_runs([data.part(8)], sample_type)
    if length != claimed:
        warn(f"its header claims {claimed} samples; reading the {length} that it holds")
    captures = [Capture(range(length))]
    recording = UniformRecording(options.rate_hz(1.0), sample_type, captures, read_items)
    recording.origin = sidecar_origin(path, recording, header_bytes=8)
    return recording


def open_mat(path: Path, options: ReadOptions) -> Recording:
    with parsing("a .mat file"):
        variables = _mat_variables(path)
        scalars = {
            name.lower(): float(np.real(np.ravel(value[()])[0]))
            for name, value in variables.items()
            if value.size == 1 and value.dtype.kind in "iuf"
        }
    vectors = {name.lower(): value for name, value in variables.items() if value.size > 1}
    if (
        vectors.keys() == {"i", "q"}
        and vectors["i"].shape == vectors["q"].shape
        and not options.variable
    ):
        variables = {"iq": np.stack([np.ravel(vectors[name][()]) for name in "iq"], axis=1)}
    elif first_named(vectors, _SURE_INDEX_NAMES) is not None:
        raise RecordingError(_NOT_UNIFORM)
    array = variables[_choose_variable(variables, options.variable)]
    width, rows_first = _orientation(array.shape)
    long_axis = int(np.argmax(array.shape))

    def read_rows(start: int, count: int) -> Items:
        with parsing("a .mat file"):
            rows = array[(slice(None),) * long_axis + (slice(start, start + count),)]
        rows = rows.reshape(-1, width) if rows_first else rows.reshape(width, -1).T
        return rows["real"] + 1j * rows["imag"] if rows.dtype.names else rows

    length = array.shape[long_axis] if array.size else 0
    rate_hz, frequency_hz = (first_named(scalars, n) for n in (RATE_NAMES, FREQUENCY_NAMES))
    item = read_rows(0, 1).dtype
    return _array_recording(read_rows, length, width, item, options, rate_hz, frequency_hz)


def first_named(values: Mapping[str, Any], names: tuple[str, ...]) -> Any:
    return next((values[name] for name in names if name in values), None)


def _mat_variables(path: Path) -> dict[str, Any]:
    """The numeric ones. Version 7.3 is HDF5, and stays on disk; SciPy loads the older ones."""
    from scipy.io import loadmat

    def load() -> dict[str, Any]:
        with path.open("rb") as file, np.errstate(over="ignore"):
            return loadmat(file)

    # SciPy's reader trusts the type codes in the file.
    if crashes(load):
        raise ValueError("it crashes SciPy's reader")
    try:
        found = load()
    except MemoryError:
        raise RecordingError("it is damaged, or too large to load: save it with -v7.3") from None
    except NotImplementedError:
        try:
            import h5py
        except ImportError:
            raise RecordingError(
                "a version 7.3 .mat file needs h5py: install python3-h5py"
            ) from None
        found = {
            name: value
            for name, value in h5py.File(path, "r").items()
            if isinstance(value, h5py.Dataset) and value.attrs.get("MATLAB_class") != b"char"
        }
    return {
        name: value
        for name, value in found.items()
        if hasattr(value, "ndim") and not hasattr(value, "toarray")
        if value.dtype.kind in "iufc" or value.dtype.names == ("real", "imag")
    }


def _choose_variable(variables: Mapping[str, Any], wanted: str | None) -> str:
    arrays = [name for name, value in variables.items() if value.size > 1]
    if wanted is None and arrays:
        # Beside a signal, short vectors are its settings.
        longest = max(variables[name].size for name in arrays)
        arrays = [name for name in arrays if variables[name].size > min(64, longest - 1)]
    if wanted in arrays or (wanted is None and len(arrays) == 1):
        return wanted or arrays[0]
    if not arrays:
        raise RecordingError("it holds no array of numbers, outside structs and cells")
    raise RecordingError(f"give --variable, one of {', '.join(arrays)}")


def _orientation(shape: tuple[int, ...]) -> tuple[int, bool]:
    """The size of the short axis, and whether the long one comes first."""
    sizes = [size for size in shape if size != 1]
    if len(sizes) > 2 or (len(sizes) == 2 and min(sizes) > _MAX_CHANNELS):
        raise RecordingError(f"an array of shape {shape} is not one signal: save one of its rows")
    return (max(1, min(sizes)), sizes[0] >= sizes[1]) if len(sizes) == 2 else (1, True)


def _array_recording(
    read_rows: ReadItems,
    length: int,
    width: int,
    item: np.dtype,
    options: ReadOptions,
    rate_hz: float | None,
    frequency_hz: float | None = None,
) -> Recording:
    """Two real columns are I and Q. Other columns are channels."""
    if width in (2, 3) and length >= 32 and options.channel is None:
        with np.errstate(invalid="ignore"):
            first_column = np.nan_to_num(
                read_rows(0, 32)[:, 0].real.astype(float), posinf=0, neginf=0
            )
        if (
            np.all(np.diff(first_column) > 0)
            and np.all(first_column % 1 == 0)
            and first_column[0] >= 0
        ):
            raise RecordingError(_NOT_UNIFORM)
    is_pair = item.kind != "c" and width == 2 and options.channel is None
    channel = 0 if is_pair else options.channel_of(width)
    part = np.empty(0, item).real.dtype.newbyteorder("<")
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
    captures = [Capture(range(length), frequency_hz)]
    return UniformRecording(options.rate_hz(rate_hz), sample_type, captures, read_items)
