# SPDX-License-Identifier: GPL-3.0-or-later
"""Catches bytes that are plainly not samples of the stated type."""

import numpy as np
from numpy.typing import NDArray

from .._notices import warn
from .recording import RecordingError
from .sample_types import SampleType

PROBE_BYTES = 2**16
AUDIO_SIGNATURES = (b"RIFF", b"RF64", b"fLaC", b"OggS")
_MIN_NUMBERS = 64
_SIGNATURES = {
    b"%PDF-": "a PDF document",
    b"\x89PNG\r\n": "a picture",
    b"\xff\xd8\xff\xe0\x00\x10JFIF": "a picture",
    b"PK\x03\x04": "a zip archive",
    b"\x1f\x8b\x08\x00": "a gzip archive",
    b"\x1f\x8b\x08\x08": "a gzip archive",
    b"\x7fELF": "a program",
}


def check_plausible(probe: bytes, sample_type: SampleType) -> None:
    """`probe` starts with the file's first bytes."""
    if kind := foreign_kind(probe):
        raise RecordingError(f"it is {kind}, not a signal")
    part = sample_type.part
    numbers = _numbers(probe, part)
    if len(numbers) < _MIN_NUMBERS:
        return
    if part.kind == "f" and _are_scrambled_floats(numbers):
        raise RecordingError(
            f"its values are absurd as {8 * part.itemsize}-bit floats: "
            "give the right --format, such as cs16, cs8 or cu8"
        )
    if part != np.dtype("<f4") and _are_float32(probe):
        # Float64 that came from float32 has too few low bits to pass for it.
        raise RecordingError("its bytes are those of 32-bit floats: give --format cf32 or f32")
    if part.itemsize == 1 and _are_at_full_scale(numbers):
        other = "signed (cs8)" if part.kind == "u" else "unsigned (cu8)"
        warn(f"nearly all its values are at full scale; check whether it is {other}")


def foreign_kind(head: bytes) -> str | None:
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    text = head[:4096]
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = text[2:].replace(b"\0", b"")
    has_no_controls = not set(text) & (set(range(32)) - set(b"\t\r\n"))
    is_printable = sum(32 <= byte < 127 for byte in text) > 0.8 * len(text)
    return "text" if has_no_controls and is_printable and {*b" \n"} & set(text) else None


def _numbers(probe: bytes, part: np.dtype) -> NDArray[np.generic]:
    return np.frombuffer(probe, part, len(probe) // part.itemsize)


def _are_scrambled_floats(numbers: NDArray[np.generic]) -> bool:
    """NaN alone is no proof, since it marks dropped samples; nor is a filter's dying tail."""
    with np.errstate(invalid="ignore"):
        sizes = np.abs(numbers[numbers != 0])
    if len(sizes) < _MIN_NUMBERS:
        return False
    limit = 1e15 if numbers.itemsize == 4 else 1e30
    huge, tiny = np.mean((sizes > limit) & (sizes < np.inf)), np.mean(sizes < 1e-30)
    return bool(huge > 0.02 or tiny > 0.98 or min(tiny, np.mean(np.isnan(sizes))) > 0.05)


def _are_at_full_scale(numbers: NDArray[np.generic]) -> bool:
    """As small values are, when read with the wrong signedness."""
    levels = SampleType(numbers.dtype, True).decode(numbers[:, None])
    return bool(np.mean(np.abs(levels) > 0.75) > 0.9)


def _are_float32(probe: bytes) -> bool:
    """Floats have random low bytes, under exponents that stay in a narrow, sane range."""
    words = _numbers(probe, np.dtype("<u4")).astype(np.int64)
    words = words[words & 0x7FFFFFFF != 0]
    if len(words) < 16 * _MIN_NUMBERS:
        return False
    low, high = np.quantile(words >> 23 & 0xFF, [0.002, 0.998])
    has_random_low_bits = np.bincount(words >> 12 & 15, minlength=16).min() > len(words) / 32
    has_both_signs = 0.1 < np.mean(words >> 31) < 0.9
    # Rectangular pulses of integers also keep to a narrow range, but never come near zero.
    return bool(
        low > 80 and high < 160 and high - low > 5 and has_random_low_bits and has_both_signs
    )
