# SPDX-License-Identifier: GPL-3.0-or-later
"""(index, value) samples from a real nonuniform sampler."""

import zipfile
from bisect import bisect_left
from pathlib import Path

import numpy as np

from .._arguments import Indices, Samples
from ..estimation.sampling import pair_up
from .arrays import (
    FREQUENCY_NAMES,
    INDEX_NAMES,
    RATE_NAMES,
    first_named,
    npy_table,
    table_recording,
)
from .options import ReadOptions
from .recording import Capture, KeptRecording, Recording, RecordingError, pieces
from .sample_types import SampleType
from .stored_bytes import StoredBytes, Table, parsing

VALUE_NAMES = ("values", "value", "samples", "sample", "x", "iq", "data")

# A longer silence is a gap between captures, so that no time is spent on empty windows.
_LONGEST_SILENCE = 2**24


class IndexedRecording(KeptRecording):
    """`values` has a column for each of `lags`."""

    def __init__(
        self,
        sample_rate_hz: float,
        indices: Table,
        values: Table,
        *,
        is_real: bool,
        lags: list[float] | None = None,
    ) -> None:
        self._indices, self._values = indices, values
        self.seed, self.lags = None, lags or [0.0]
        if indices.width != 1 or indices.item.kind == "c" or len(indices) != len(values):
            raise RecordingError(f"it needs one index for each of its {len(values)} values")
        super().__init__(sample_rate_hz, SampleType.of("<f4", is_real), self._find_captures())
        self.gamma = len(indices) / sum(len(capture.samples) for capture in self.captures)

    def stored_index(self, sample: int) -> int:
        rows = range(len(self._indices))
        return bisect_left(rows, sample, key=lambda row: int(self._indices.read(row, 1)[0, 0]))

    def _read_kept(self, span: range, lags: list[float]) -> tuple[Indices, Samples]:
        if self.lags != [0] or lags == [0] or any(lag % 1 for lag in lags):
            indices, values = self._read_rows(span.start, span.stop)
            return indices, np.ascontiguousarray(values[self._channels_of(lags)])
        indices, values = self._read_rows(span.start - int(max(lags)), span.stop - int(min(lags)))
        indices, values = pair_up(indices, values[0], lags)
        inside = (indices >= span.start) & (indices < span.stop)
        return indices[inside], np.ascontiguousarray(values[:, inside])

    def _read_rows(self, start: int, stop: int) -> tuple[Indices, Samples]:
        first = self.stored_index(start)
        count = self.stored_index(stop) - first
        rows = self._values.read(first, count)
        if rows.dtype.kind != "c":
            rows = rows.astype(np.float32)
            if not self.is_real:
                rows = np.ascontiguousarray(rows).view(np.complex64)
        return self._indices.read(first, count)[:, 0].astype(np.int64), rows.astype(np.complex64).T

    def _find_captures(self) -> list[Capture]:
        edges: list[int] = []
        last = None
        for rows in pieces(range(len(self._indices))):
            stored = self._indices.read(rows.start, len(rows))[:, 0]
            with np.errstate(invalid="ignore"):
                is_bad = (stored % 1 != 0) | (stored < 0) | (stored >= 2**62)
                indices = stored.astype(np.int64)
            if last is None:
                last = int(indices[0]) - 1
                edges.append(last + 1)
            steps = np.diff(indices, prepend=last)
            if len(bad := np.flatnonzero(is_bad | (steps <= 0))):
                raise RecordingError(
                    f"its indices must be rising whole numbers from 0 up, but number "
                    f"{rows.start + bad[0] + 1} is {stored[bad[0]]}"
                )
            for row in np.flatnonzero(steps > _LONGEST_SILENCE):
                edges += [int(indices[row] - steps[row]) + 1, int(indices[row])]
            last = int(indices[-1])
        edges += [] if last is None else [last + 1]
        return [Capture(range(*pair)) for pair in zip(edges[::2], edges[1::2], strict=True)]


def open_npz(path: Path, options: ReadOptions) -> Recording:
    """Indices and values; or, without indices, one uniformly sampled array."""
    with parsing("a .npz file"), zipfile.ZipFile(path) as archive:
        members = {name.removesuffix(".npy").lower(): name for name in archive.namelist()}

        def table(*names: str) -> Table | None:
            member = first_named(members, names)
            return npy_table(StoredBytes.unpack(archive.open(member))) if member else None

        def numbers(*names: str) -> list[float]:
            found = table(*names)
            return found.read(0, len(found)).astype(float).ravel().tolist() if found else []

        is_unnamed_pair = members.keys() == {"arr_0", "arr_1"}
        indices = table("arr_0") if is_unnamed_pair else table(*INDEX_NAMES)
        wanted = (
            (options.variable.lower(),) if options.variable else (*VALUE_NAMES, "arr_1", "arr_0")
        )
        values, lags = table(*wanted), numbers("lags")
        rate_hz, frequency_hz = (
            next(iter(numbers(*n)), None) for n in (RATE_NAMES, FREQUENCY_NAMES)
        )
        is_uniform = indices is None or (values is not None and len(indices) == 1 < len(values))
        # One of these may be the indices.
        others = [
            name
            for name in members
            if name not in wanted and is_uniform and len(table(name) or ()) == len(values or ())
        ]
    if values is None:
        raise RecordingError(
            f"it has no array named values: give --variable, one of {', '.join(members)}"
        )
    if indices is None or is_uniform:
        if others and not options.variable:
            raise RecordingError(
                f"name its indices 'indices', or give --variable to ignore {', '.join(others)}"
            )
        return table_recording(values, options, rate_hz, frequency_hz)

    options.channel_of(1)
    is_pair = values.item.kind != "c" and values.width == 2 and not lags
    if (not is_pair and values.width != len(lags or [0])) or lags != sorted(set(lags)):
        raise RecordingError(f"its {values.width} channels need an array lags: one each, rising")
    is_real = values.item.kind != "c" and not is_pair
    return IndexedRecording(options.rate_hz(rate_hz), indices, values, is_real=is_real, lags=lags)
