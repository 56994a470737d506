# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a WAV file's chunks, whatever length its header claims for the samples."""

import re
import struct
from dataclasses import dataclass

from ..._notices import warn
from ..stored_bytes import StoredBytes

_CHUNK_NAME = re.compile(rb"[A-Za-z][A-Za-z0-9_ ]{3}")
_MAX_PADDING_BYTES = 128


@dataclass(frozen=True)
class Chunk:
    name: bytes
    offset: int
    size: int


def wav_chunks(file: StoredBytes) -> list[Chunk]:
    """Empty if this is no WAV file. A KiwiSDR writes many `data` chunks, each with a time stamp."""
    head = file.read(0, 12)
    if head[:4] not in (b"RIFF", b"RF64") or head[8:] != b"WAVE":
        return []
    chunks: list[Chunk] = []
    offset, long_size = 12, None
    while offset + 8 <= file.size:
        name, size = struct.unpack("<4sI", file.read(offset, 8))
        offset += 8
        if not name.strip(b"\0"):
            break
        if name == b"ds64":
            long_size = int.from_bytes(file.read(offset + 8, 8), "little")
        elif name == b"data":
            size = _true_size(file.part(offset), size if long_size is None else long_size)
        chunks.append(Chunk(name, offset, size))
        offset += size + size % 2
    return chunks


def _true_size(rest: StoredBytes, claimed: int) -> int:
    # A 32-bit length wraps round every 4 GB.
    for size in range(claimed, rest.size + 1, 2**32):
        if _holds_no_samples(rest.part(size + size % 2)):
            return size
    warn(f"the header claims {claimed} bytes of samples; reading the {rest.size} that are there")
    return rest.size


def _holds_no_samples(tail: StoredBytes) -> bool:
    head = tail.read(0, 8)
    if tail.size <= _MAX_PADDING_BYTES or head.startswith(b"ID3"):
        return True
    return bool(_CHUNK_NAME.match(head)) and int.from_bytes(head[4:], "little") <= tail.size - 8
