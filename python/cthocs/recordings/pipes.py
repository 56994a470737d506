# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that can only be read forwards: a pipe, or audio that must be decoded in order."""

from collections.abc import Callable
from dataclasses import replace
from typing import IO

import numpy as np

from .options import ReadOptions
from .plausibility import PROBE_BYTES, check_plausible
from .raw import warn_of_leftover
from .recording import Capture, Recording, RecordingError, UniformRecording, overlap
from .sample_types import Items, SampleType

ENDLESS = 2**62

# The longest lag, and the margins of the interpolator and the front end.
_SAMPLES_KEPT_BEHIND = 2**20 + 2**13
_CHUNK_BYTES = 2**20


class Lookback:
    """Remembers enough of a byte stream to let a reader step back a little."""

    def __init__(self, read_next: Callable[[int], bytes], sample_type: SampleType) -> None:
        self._read_next, self._type = read_next, sample_type
        self._bytes = bytearray()
        self.first_sample = 0
        self.length: int | None = None  # Known once the end was read.

    def advance(self, span: range) -> None:
        size = self._type.size_bytes
        while True:
            held = len(self._bytes) // size
            stale = min(held, max(0, span.start - _SAMPLES_KEPT_BEHIND - self.first_sample))
            del self._bytes[: stale * size]
            self.first_sample += stale
            lacking = (span.stop - self.first_sample) * size - len(self._bytes)
            if lacking <= 0 or self.length is not None:
                return
            chunk = self._read_next(min(lacking, _CHUNK_BYTES))
            self._bytes += chunk
            if not chunk:
                self.length = self.first_sample + held - stale
                warn_of_leftover(len(self._bytes) % size if self.length else 0)

    def read_items(self, start: int, count: int) -> Items:
        if start < self.first_sample:
            raise RecordingError("a pipe cannot be read twice")
        self.advance(range(start, start + count))
        offset, size = (start - self.first_sample) * self._type.size_bytes, self._type.size_bytes
        stored = self._bytes[offset : offset + count * size]
        return np.frombuffer(stored, self._type.part).reshape(-1, self._type.width)


class PipeRecording(UniformRecording):
    def __init__(self, sample_rate_hz: float, sample_type: SampleType, stream: Lookback) -> None:
        super().__init__(sample_rate_hz, sample_type, [Capture(range(ENDLESS))], stream.read_items)
        self._stream = stream

    def clip(self, span: range) -> range:
        self._stream.advance(span)
        if self._stream.length is not None:
            self.captures = [replace(self.captures[0], samples=range(self._stream.length))]
        return overlap(span, range(self.length))


def open_pipe(stream: IO[bytes], sample_type: SampleType, options: ReadOptions) -> Recording:
    rate_hz = options.rate_hz()
    options.channel_of(1)
    lookback = Lookback(stream.read, sample_type)
    recording = PipeRecording(rate_hz, sample_type, lookback)
    probe = recording.read_items(0, PROBE_BYTES // sample_type.size_bytes)
    if len(probe) == 0:
        raise RecordingError("it ended before a whole sample came")
    check_plausible(probe.tobytes(), sample_type)
    return recording
