# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that read recordings."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

from .. import _native
from ..orders import lag_list
from ..recordings.options import ReadOptions
from ..recordings.reader import open_recording, open_sections
from ..recordings.recording import KeptRecording, RecordingError, UniformRecording, pieces
from ..recordings.sections import spans_in
from .capture_tags import Tags, gap_tag, kept_start_tags, tuning_tags

PathName = str | os.PathLike[str]


class recording_source(_native.chunk_source):
    """Streams a recording as complex samples. A real-valued file gives samples whose Q is zero.

    Each capture starts with the tag `rx_rate` and, if the tuning is known, `rx_freq`. Every
    capture but the first also starts with `cthocs_gap`. `reading` takes the keyword arguments of
    `open_recording`.
    """

    def __init__(
        self,
        path: PathName,
        *,
        start_s: float = 0.0,
        duration_s: float | None = None,
        repeat: bool = False,
        **reading: Any,
    ) -> None:
        sections = open_sections(os.fspath(path), ReadOptions(**reading))
        if not isinstance(sections[0], UniformRecording):
            raise RecordingError(f"{path} holds only kept samples: use compressed_source")
        spans = spans_in(sections, start_s, duration_s)
        recording, chunks = spans[0][0], _uniform_chunks(spans, repeat)
        super().__init__("recording_source", lambda: next(chunks, None), 1, False)
        self.sample_rate_hz = recording.sample_rate_hz


class compressed_source(_native.chunk_source):
    """Streams a recording that holds only kept samples, as `sample_and_hold` would give them.

    There is an output for each distinct lag, in rising order. The last output has the indices.
    """

    def __init__(
        self,
        path: PathName,
        *,
        lags: Sequence[float] = (0,),
        start_s: float = 0.0,
        duration_s: float | None = None,
        **reading: Any,
    ) -> None:
        recording = open_recording(path, **reading)
        if not isinstance(recording, KeptRecording):
            raise RecordingError(f"{path} holds every sample: use recording_source")
        channels, span = _native.channel_lags(lag_list(lags)), recording.span(start_s, duration_s)
        recording.read_kept(span[:1], channels)  # Refuses a missing lag now, not in the stream.
        chunks = _kept_chunks(recording, span, channels)
        name = "compressed_recording_source"
        super().__init__(name, lambda: next(chunks, None), len(channels), True)
        self.sample_rate_hz = recording.sample_rate_hz


def _uniform_chunks(spans: list[tuple[Any, range]], repeat: bool) -> Iterator[Any]:
    gap: Tags = []
    while True:
        parts = ((r, *found) for r, span in spans for found in r.parts(span))
        for recording, capture, part in parts:
            tags, gap = tuning_tags(recording.sample_rate_hz, capture.frequency_hz) + gap, gap_tag()
            for piece in pieces(part, recording.piece_length):
                while not recording.is_ready(piece):
                    yield _native.Chunk([[]], [], [], None)  # Lets the flowgraph stop.
                if len(samples := recording.read(piece.start, len(piece))) == 0:
                    break
                yield _native.Chunk(samples[None], [], tags, None)
                tags = []
        if not repeat:
            return


def _kept_chunks(recording: KeptRecording, span: range, lags: list[float]) -> Iterator[Any]:
    held, earlier_stop = None, None
    for capture, part in recording.parts(span):
        tags = tuning_tags(recording.sample_rate_hz, capture.frequency_hz)
        tags += kept_start_tags(part.start, earlier_stop)
        for piece in recording.pieces(part):
            indices, values = recording.read_kept(piece, lags)
            if len(indices):
                if held:
                    yield _native.Chunk(*held, None)
                held, tags, earlier_stop = (values, indices, tags), [], part.stop
    if held:
        yield _native.Chunk(*held, span.stop)
