# SPDX-License-Identifier: GPL-3.0-or-later
"""Random access, within limits, to samples that can only be read forwards."""

from collections.abc import Callable

import numpy as np

from .formats.raw import warn_of_leftover
from .recording import RecordingError
from .sample_types import Items, SampleType

# Takes the number of bytes wanted. Returns some, none at the end, or None if none has come yet.
ReadNext = Callable[[int], bytes | None]

# The longest lag, and the margins of the interpolator and the front end.
_SAMPLES_KEPT_BEHIND = 2**20 + 2**13
_CHUNK_BYTES = 2**20


class Lookback:
    """Remembers enough of a byte stream to let a reader step back a little."""

    def __init__(self, read_next: ReadNext, sample_type: SampleType) -> None:
        self._read_next, self._type = read_next, sample_type
        self._bytes = bytearray()
        self.first_sample = 0
        self.length: int | None = None  # Known once the end was read.

    def advance(self, span: range, *, wait: bool = True) -> bool:
        """Reads to the span's end or the stream's. False if it gave up waiting."""
        size = self._type.size_bytes
        while True:
            held = len(self._bytes) // size
            stale = min(held, max(0, span.start - _SAMPLES_KEPT_BEHIND - self.first_sample))
            del self._bytes[: stale * size]
            self.first_sample += stale
            lacking = (span.stop - self.first_sample) * size - len(self._bytes)
            if lacking <= 0 or self.length is not None:
                return True
            if chunk := self._read_next(min(lacking, _CHUNK_BYTES)):
                self._bytes += chunk
            elif chunk is not None:
                self.length = self.first_sample + held - stale
                warn_of_leftover(len(self._bytes) % size if self.length else 0)
            elif not wait:
                return False

    def read_items(self, start: int, count: int) -> Items:
        if start < self.first_sample:
            raise RecordingError("a pipe cannot be read twice")
        self.advance(range(start, start + count))
        offset, size = (start - self.first_sample) * self._type.size_bytes, self._type.size_bytes
        stored = self._bytes[offset : offset + count * size]
        return np.frombuffer(stored, self._type.part).reshape(-1, self._type.width)
