# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that read recordings, and write compressed ones."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pmt

from .. import _native
from .._arguments import checked_seed
from ..orders import lag_list
from ..recordings.compressed_writer import CompressedWriter
from ..recordings.reader import open_recording
from ..recordings.recording import (
    Capture,
    KeptRecording,
    Recording,
    RecordingError,
    UniformRecording,
    live_piece_length,
    pieces,
)
from ..recordings.sample_types import raw_format

PathName = str | os.PathLike[str]
Tags = list[tuple[str, Any]]


class recording_source(_native.chunk_source):
    """The samples of any uniform recording, as one complex stream; real ones have no Q.

    Each capture starts with the tags `rx_rate` and, if known, `rx_freq`. For `reading`, see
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
        recording = open_recording(path, **reading)
        if not isinstance(recording, UniformRecording):
            raise RecordingError(f"{path} holds only kept samples: use compressed_source")
        chunks = _uniform_chunks(recording, recording.span(start_s, duration_s), repeat)
        super().__init__(lambda: next(chunks, None), 1, False)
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
        super().__init__(lambda: next(chunks, None), len(channels), True)
        self.sample_rate_hz = recording.sample_rate_hz


class compressed_sink(_native.window_sink):
    """Samples one complex stream, and stores what the clock keeps as `compress` does.

    An integer `sample_format` maps -1 to 1 onto its range, and clips beyond.
    """

    def __init__(
        self,
        path: PathName,
        *,
        sample_rate_hz: float,
        gamma: float,
        seed: int = 0,
        lags: Sequence[float] = (0,),
        frequency_hz: float | None = None,
        sample_format: str = "cf32",
        overwrite: bool = False,
    ) -> None:
        sample_type = raw_format(sample_format)
        if sample_type.is_real:
            raise ValueError(f"sample_format must be a complex one, not {sample_format!r}")
        writer = CompressedWriter(
            path,
            sample_rate_hz=sample_rate_hz,
            sample_type=sample_type,
            gamma=gamma,
            seed=seed,
            lags=lags,
            overwrite=overwrite,
        )
        errors: list[OSError] = []

        def store(window: Any) -> Any:
            # A later window could not follow a lost one, as positions come from the clock.
            if not errors:
                span = range(window.start_sample, window.start_sample + window.length)
                try:
                    if not writer.is_in_capture:
                        writer.start_capture(Capture(span, frequency_hz), span.start)
                    writer.write(sample_type.encode(np.transpose(window.channels)), span.stop)
                except OSError as error:
                    errors.append(error)
                    raise
            return pmt.PMT_NIL

        length = live_piece_length(sample_rate_hz)
        super().__init__(store, length, gamma, checked_seed(seed), writer.lags, writer.finish)
        self._errors = errors

    def error(self) -> OSError | None:
        """What ended the recording early, if anything did. The stream itself goes on."""
        return next(iter(self._errors), None)


def _capture_tags(recording: Recording, capture: Capture) -> Tags:
    values = {"rx_rate": recording.sample_rate_hz, "rx_freq": capture.frequency_hz}
    return [(key, pmt.from_double(value)) for key, value in values.items() if value is not None]


def _uniform_chunks(recording: UniformRecording, span: range, repeat: bool) -> Iterator[Any]:
    while True:
        for capture, part in recording.parts(span):
            tags = _capture_tags(recording, capture)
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
    held = None
    for capture, part in recording.parts(span):
        tags = _capture_tags(recording, capture)
        for piece in recording.pieces(part):
            indices, values = recording.read_kept(piece, lags)
            if len(indices):
                if held:
                    yield _native.Chunk(*held, None)
                held, tags = (values, indices, tags), []
    if held:
        yield _native.Chunk(*held, span.stop)
