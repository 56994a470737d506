# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that read recordings."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

from .. import _native
from ..orders import lag_list
from ..recordings.reader import open_recording
from ..recordings.recording import KeptRecording, RecordingError, UniformRecording, pieces
from .capture_tags import Tags, gap_tag, kept_start_tags, tuning_tags

PathName = str | os.PathLike[str]


class recording_source(_native.chunk_source):
    """The samples of any uniform recording, as one complex stream; real ones have no Q.

    Each capture starts with the tags `rx_rate` and, if known, `rx_freq`; all but the first also
    with `cthocs_gap`. For `reading`, see `open_recording`.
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
        recording = open_recording(path, **reading)
        if not isinstance(recording, UniformRecording):
            raise RecordingError(f"{path} holds only kept samples: use compressed_source")
        chunks = _uniform_chunks(recording, recording.span(start_s, duration_s), repeat)
        super().__init__("recording_source", lambda: next(chunks, None), 1, False)
        self.sample_rate_hz = recording.sample_rate_hz


class compressed_source(_native.chunk_source):
    """A compressed or (index, value) recording, as `sample_and_hold` would give it.

    The outputs are a channel for each distinct lag, lags rising, and then the indices.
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


def _uniform_chunks(recording: UniformRecording, span: range, repeat: bool) -> Iterator[Any]:
    gap: Tags = []
    while True:
        for capture, part in recording.parts(span):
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
