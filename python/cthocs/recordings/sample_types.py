# SPDX-License-Identifier: GPL-3.0-or-later
"""How a sample is stored, and how it becomes a float."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

RealOrComplex = NDArray[np.float32] | NDArray[np.complex64]

# Samples as stored: a row for each, with one column if real and two, I and Q, if complex.
Items = NDArray[Any]


@dataclass(frozen=True)
class SampleType:
    """Integers span -1 to 1 when decoded; unsigned ones are centred, as 127.5 centres a byte."""

    part: np.dtype
    is_real: bool

    @classmethod
    def of(cls, part: DTypeLike, is_real: bool) -> "SampleType":
        return cls(np.dtype(part), is_real)

    @property
    def width(self) -> int:
        return 1 if self.is_real else 2

    @property
    def size_bytes(self) -> int:
        return self.width * self.part.itemsize

    @property
    def sigmf_name(self) -> str:
        order = {"<": "_le", ">": "_be", "|": ""}[self.part.str[0]]
        return f"{'r' if self.is_real else 'c'}{self.part.kind}{8 * self.part.itemsize}{order}"

    def decode(self, items: Items) -> RealOrComplex:
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.ascontiguousarray(items, dtype=np.float32)
        if self.part.kind != "f":
            parts -= np.float32(self._centre)
            parts *= np.float32(1 / self._full_scale)
        return (parts if self.is_real else parts.view(np.complex64))[..., 0]

    def encode(self, samples: RealOrComplex) -> Items:
        """Integers are rounded and clipped."""
        parts = np.stack([samples.real, samples.imag][: self.width], axis=-1)
        if self.part.kind == "f":
            return parts.astype(self.part)
        limits = np.iinfo(self.part)
        levels = np.nan_to_num(parts).astype(np.float64) * self._full_scale + self._centre
        return np.clip(np.round(levels), limits.min, limits.max).astype(self.part)

    @property
    def _full_scale(self) -> float:
        return 2.0 ** (8 * self.part.itemsize - 1)

    @property
    def _centre(self) -> float:
        return self._full_scale - 0.5 if self.part.kind == "u" else 0.0


_PARTS = {
    "f32": "<f4",
    "f64": "<f8",
    "s8": "i1",
    "u8": "u1",
    "s16": "<i2",
    "u16": "<u2",
    "s32": "<i4",
}
RAW_FORMATS = {
    prefix + name: SampleType.of(part, not prefix)
    for prefix in ("c", "")
    for name, part in _PARTS.items()
}
# What UHD, SigMF, NumPy, GNU Radio and Universal Radio Hacker call the same types.
FORMAT_ALIASES = {
    alias: name
    for name, aliases in {
        "cf32": "fc32 cfile complex c64 complex64",
        "cf64": "fc64 complex128",
        "cs32": "sc32 ci32",
        "cs16": "sc16 ci16 c16 complex32s sc16q11",
        "cu16": "uc16 complex32u",
        "cs8": "sc8 ci8 c8 complex16s sc8q7",
        "cu8": "uc8 complex16u",
        "f32": "rf32 float32",
        "f64": "rf64 float64",
        "s32": "ri32 int32",
        "s16": "ri16 int16",
        "u16": "ru16 uint16",
        "s8": "ri8 int8",
        "u8": "ru8 uint8",
    }.items()
    for alias in aliases.split()
}


def format_name(name: str) -> str:
    """Our name for a type that may be spelled as another program spells it."""
    plain = str(name).strip().lower().removeprefix(".").removesuffix("_le")
    return FORMAT_ALIASES.get(plain, plain)


def raw_format(name: str) -> SampleType:
    if format_name(name) not in RAW_FORMATS:
        raise ValueError(f"format must be one of {', '.join(RAW_FORMATS)}, not {name!r}")
    return RAW_FORMATS[format_name(name)]


def complex_format(name: str) -> SampleType:
    if (sample_type := raw_format(name)).is_real:
        raise ValueError(f"sample_format must be a complex one, not {name!r}")
    return sample_type
