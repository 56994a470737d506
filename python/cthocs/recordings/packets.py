# SPDX-License-Identifier: GPL-3.0-or-later
"""Kept samples for a link: each packet says where on the clock it lies, so any may be lost.

docs/live.md specifies the format.
"""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .. import _native
from .._arguments import Indices, Samples, sample_count, whole_number
from ..estimation.sampling import kept_indices
from .compressed import CLOCK
from .sample_types import complex_format

VERSION = 1

_NUMBER = (float, int)
_KINDS: dict[str, Any] = {
    "gamma": _NUMBER,
    "seed": str,
    "lags": list,
    "sample_format": str,
    "capture_start_sample": int,
    "sample_rate_hz": _NUMBER,
    "center_frequency_hz": (*_NUMBER, type(None)),
    "rx_time_s": (*_NUMBER, type(None)),
}


@dataclass(frozen=True, kw_only=True)
class PacketHeader:
    version: int = VERSION
    clock: str = CLOCK
    gamma: float
    seed: str  # In decimal, as it may exceed a PMT's signed integers.
    lags: list[float]
    sample_format: str
    start_sample: int
    length: int
    capture_start_sample: int
    sample_rate_hz: float
    center_frequency_hz: float | None
    rx_time_s: float | None

    @classmethod
    def parse(cls, values: Any) -> "PacketHeader":
        """Keys that a later release may add are ignored."""
        if not isinstance(values, dict) or "version" not in values:
            raise ValueError("it is not a packet of kept samples")
        if (values["version"], values.get("clock")) != (VERSION, CLOCK):
            raise ValueError("it needs a newer gr-cthocs")
        if missing := [field.name for field in fields(cls) if field.name not in values]:
            raise ValueError(f"its header lacks {missing[0]}")
        for name, kinds in _KINDS.items():
            is_huge = isinstance(values[name], int) and abs(values[name]) >= 2**64
            if is_huge or not isinstance(values[name], kinds):
                raise ValueError(f"its {name} cannot be {values[name]!r:.40}")
        header = cls(**{field.name: values[field.name] for field in fields(cls)})
        sample_count("start_sample", header.start_sample)
        whole_number("length", header.length, 1, _native.MAX_WINDOW_LENGTH)
        _native.check_sample_rate(header.sample_rate_hz)
        if (
            not math.isfinite(header.center_frequency_hz or 0)
            or not 0 <= (header.rx_time_s or 0) < 2**53
        ):
            raise ValueError("its frequency or time is out of range")
        return header

    @property
    def stop_sample(self) -> int:
        return self.start_sample + self.length

    def encode(self, channels: list[Samples]) -> bytes:
        return complex_format(self.sample_format).encode(np.transpose(channels)).tobytes()

    def decode(self, payload: bytes) -> tuple[Indices, Samples]:
        """The indices, and a row of values for each lag."""
        sample_type = complex_format(self.sample_format)
        indices = kept_indices(self.length, self.gamma, int(self.seed), self.start_sample)
        if len(payload) != len(indices) * len(self.lags) * sample_type.size_bytes:
            raise ValueError("its size does not fit its clock")
        items = np.frombuffer(payload, sample_type.part).reshape(len(indices), len(self.lags), 2)
        return indices, np.ascontiguousarray(sample_type.decode(items).T, np.complex64)
