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


def raw_format(name: str) -> SampleType:
    if name not in RAW_FORMATS:
        raise ValueError(f"format must be one of {', '.join(RAW_FORMATS)}, not {name!r}")
    return RAW_FORMATS[name]


def complex_format(name: str) -> SampleType:
    if (sample_type := raw_format(name)).is_real:
        raise ValueError(f"sample_format must be a complex one, not {name!r}")
    return sample_type
