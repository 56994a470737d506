# SPDX-License-Identifier: GPL-3.0-or-later
"""What SDR programs add to a WAV file: the tuning, and a KiwiSDR's time stamps."""

import re
import struct
from itertools import pairwise

import numpy as np

from ..stored_bytes import StoredBytes
from .wav_header import Chunk

_AUXI_FREQUENCY_OFFSET = 32  # After the times of the start and the stop.
_MAX_XML_BYTES = 2**16
_KIWI_STAMP = struct.Struct("<2xII")  # GPS seconds of the week, and nanoseconds.
_WEEK_NS = 7 * 86400 * 10**9
_KIWI_SETTLING_BLOCKS = 2  # A KiwiSDR's first stamps can be stale.
_MAX_CLOCK_ERROR = 2e-3


def tuning_hz(file: StoredBytes, chunks: list[Chunk]) -> float | None:
    """From the `auxi` chunk of SpectraVue, HDSDR, SDRuno and others, or Perseus's `rcvr`."""
    for chunk in chunks:
        if chunk.name not in (b"auxi", b"rcvr"):
            continue
        content = file.read(chunk.offset, min(chunk.size, _MAX_XML_BYTES))
        text = content.replace(b"\0", b"")  # SDR Console writes XML there, mostly in UTF-16.
        if b"<?xml" in text[:16] or b"<SDR-XML" in text:
            found = re.search(rb'RadioCenterFreq="(\d{1,12}(?:\.\d+)?)"', text)
            return float(found[1]) or None if found else None
        offset = _AUXI_FREQUENCY_OFFSET if chunk.name == b"auxi" else 0
        if len(field := content[offset : offset + 4]) == 4:
            return float(int.from_bytes(field, "little")) or None
    return None


def kiwi_timing(
    file: StoredBytes, chunks: list[Chunk], frame_bytes: int, header_rate_hz: float
) -> tuple[float, list[int]]:
    """The true sample rate, and the samples before which blocks were lost.

    The header's rate is a whole number, and can be off by 100 ppm.
    """
    stamps_ns, lengths = [], []
    for stamp, data in pairwise(chunks):
        if (stamp.name, data.name) == (b"kiwi", b"data") and stamp.size >= _KIWI_STAMP.size:
            seconds, nanoseconds = _KIWI_STAMP.unpack(file.read(stamp.offset, _KIWI_STAMP.size))
            stamps_ns.append(seconds * 10**9 + nanoseconds)
            lengths.append(data.size // frame_bytes)
    if len(lengths) < _KIWI_SETTLING_BLOCKS + 2:
        return header_rate_hz, []

    times_ns, counts = np.array(stamps_ns), np.array(lengths[:-1])
    steps_s, expected_s = np.diff(times_ns) % _WEEK_NS / 1e9, counts / header_rate_hz
    is_usable = (times_ns[:-1] > 0) & (times_ns[1:] > 0)
    is_usable[:_KIWI_SETTLING_BLOCKS] = False
    is_regular = is_usable & (np.abs(steps_s - expected_s) < _MAX_CLOCK_ERROR * expected_s)
    if is_regular.sum() < len(counts) / 3:
        return header_rate_hz, []
    gaps = np.cumsum(counts)[is_usable & (steps_s > 1.5 * expected_s)]
    return round(float(counts[is_regular].sum() / steps_s[is_regular].sum()), 4), gaps.tolist()
