# SPDX-License-Identifier: GPL-3.0-or-later
"""(index, value) samples from a real nonuniform sampler."""

from bisect import bisect_left

import numpy as np

from ..._arguments import Indices, Samples
from ...estimation.sampling import pair_up
from ..recording import Capture, KeptRecording, RecordingError, pieces
from ..sample_types import SampleType
from ..stored_bytes import Table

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
        frequency_hz: float | None = None,
    ) -> None:
        self._indices, self._values = indices, values
        self.seed, self.lags = None, lags or [0.0]
        if indices.width != 1 or indices.item.kind == "c" or len(indices) != len(values):
            raise RecordingError(f"the file needs one index for each of its {len(values)} values")
        super().__init__(
            sample_rate_hz, SampleType.of("<f4", is_real), self._find_captures(frequency_hz)
        )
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

    def _find_captures(self, frequency_hz: float | None) -> list[Capture]:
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
                    f"the indices must be rising whole numbers from 0 up, but number "
                    f"{rows.start + bad[0] + 1} is {stored[bad[0]]}"
                )
            for row in np.flatnonzero(steps > _LONGEST_SILENCE):
                edges += [int(indices[row] - steps[row]) + 1, int(indices[row])]
            last = int(indices[-1])
        edges += [] if last is None else [last + 1]
        return [
            Capture(range(*pair), frequency_hz)
            for pair in zip(edges[::2], edges[1::2], strict=True)
        ]
