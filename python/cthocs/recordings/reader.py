# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a sample file of any kind."""

import os
import stat
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .._notices import warn
from .arrays import open_mat, open_npy, open_tim
from .audio import open_audio
from .file_meta import detached_header, is_header, open_file_meta
from .file_names import AUDIO_SUFFIXES, TEXT_SUFFIXES, format_by_name, with_name_hints
from .indexed import open_npz
from .indexed_csv import open_csv
from .options import ReadOptions
from .pipes import open_pipe
from .plausibility import AUDIO_SIGNATURES, foreign_kind
from .raw import open_raw
from .recording import Recording, RecordingError
from .sample_types import raw_format
from .sigmf_metadata import META_SUFFIX
from .sigmf_reader import ARCHIVE_SUFFIXES, find_pair, open_archive, open_pair
from .stored_bytes import StoredBytes

STANDARD_INPUT = "-"

Opener = Callable[[Path, ReadOptions], Recording]
OPENERS_BY_SUFFIX: dict[str, Opener] = {
    ".npy": open_npy,
    ".npz": open_npz,
    ".mat": open_mat,
    ".tim": open_tim,
    **dict.fromkeys(TEXT_SUFFIXES, open_csv),
    **dict.fromkeys(ARCHIVE_SUFFIXES, open_archive),
}


def open_recording(
    path: str | os.PathLike[str],
    sample_rate_hz: float | None = None,
    sample_format: str | None = None,
    *,
    frequency_hz: float | None = None,
    channel: int | None = None,
    variable: str | None = None,
    swap_iq: bool = False,
) -> Recording:
    """Opens a file of any format in docs/recordings.md, or standard input as "-".

    Args:
        sample_rate_hz, frequency_hz: The rate and the radio's centre, in place of the file's.
        sample_format: That of bare samples, such as cf32 or cu8.
        channel: Which of several to read, from 0.
        variable: Which array of a .mat or .npz file, or which recording of an archive.
        swap_iq: Exchanges I and Q, which mirrors the spectrum.
    """
    options = ReadOptions(sample_rate_hz, sample_format, frequency_hz, channel, variable, swap_iq)
    return open_with(os.fspath(path), options)


def open_with(name: str, options: ReadOptions) -> Recording:
    path = Path(name)
    if name == STANDARD_INPUT:
        if options.sample_format is None:
            raise RecordingError("standard input needs --format and --rate")
        recording = open_pipe(sys.stdin.buffer, raw_format(options.sample_format), options)
        path = Path("/dev/stdin")
    else:
        recording = _open_path(path, options)
    recording.origin = replace(recording.origin, files=recording.origin.files or (path,))

    if options.swap_iq and recording.is_real:
        raise RecordingError("it is real-valued, so it has no I and Q to swap")
    recording.channel, recording.swap_iq = options.channel or 0, options.swap_iq
    frequency_hz = options.frequency_hz
    if all(capture.frequency_hz is None for capture in recording.captures):
        frequency_hz = with_name_hints(options, path).frequency_hz
    if frequency_hz is not None:
        recording.captures = [replace(c, frequency_hz=frequency_hz) for c in recording.captures]
    return recording


def _open_path(path: Path, options: ReadOptions) -> Recording:
    metadata_path = find_pair(path)
    if metadata_path and (metadata_path.exists() or not options.sample_format):
        return _described(open_pair, metadata_path, options)
    status = path.stat()
    sample_format = options.sample_format or format_by_name(path)
    bare_options = with_name_hints(options, path)
    if stat.S_ISDIR(status.st_mode):
        raise RecordingError("it is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        if not sample_format:
            raise RecordingError("a pipe needs --format and --rate")
        return open_pipe(path.open("rb"), raw_format(sample_format), bare_options)
    if status.st_size == 0:
        raise RecordingError("the file is empty")

    head = StoredBytes.open(path).read(0, 4096)
    if path.suffix.lower() == ".hdr" and is_header(head):
        return _described(open_file_meta, path.with_suffix(""), options)
    if opener := _opener_for(path, head):
        return _described(opener, path, options)
    is_audio = path.suffix.lower() in AUDIO_SUFFIXES or head.startswith(AUDIO_SIGNATURES)
    sidecar = Path(f"{path}{META_SUFFIX}")
    if not (is_audio or (sample_format and bare_options.sample_rate_hz)) and sidecar.is_file():
        return _described(open_pair, sidecar, options)
    if sample_format and not head.startswith(AUDIO_SIGNATURES):
        return open_raw(path, raw_format(sample_format), bare_options)
    if is_audio:
        return _described(open_audio, path, options)
    if kind := foreign_kind(head):
        raise RecordingError(f"it is {kind}, not a signal")
    missing = "--format" if bare_options.sample_rate_hz else "--format and --rate"
    raise RecordingError(f"its name does not tell how its samples are stored: give {missing}")


def _opener_for(path: Path, head: bytes) -> Opener | None:
    if is_header(head) or detached_header(path):
        return open_file_meta
    if head.startswith(b"\x93NUMPY"):
        return open_npy
    name = path.name.lower()
    return next(
        (open_ for suffix, open_ in OPENERS_BY_SUFFIX.items() if name.endswith(suffix)), None
    )


def _described(opener: Opener, path: Path, options: ReadOptions) -> Recording:
    recording = opener(path, options)
    if options.sample_format and raw_format(options.sample_format) != recording.sample_type:
        warn("it describes its own samples, so --format was not used")
    return recording
