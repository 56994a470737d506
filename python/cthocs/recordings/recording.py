# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of sample file offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._arguments import sample_array

RealOrComplex = NDArray[np.float32] | NDArray[np.complex64]


class RecordingError(ValueError):
    """A file cannot be read as a signal, or does not hold the span that was asked for."""


@dataclass(frozen=True)
class Recording(ABC):
    """Samples that can be read in pieces: float32 if `is_real`, otherwise complex64."""

    sample_rate_hz: float
    length: int
    is_real: bool

    @abstractmethod
    def read(self, start_sample: int, count: int) -> RealOrComplex:
        """The samples of a span that lies within the recording."""

    def span(self, start_s: float = 0.0, duration_s: float | None = None) -> range:
        """The sample indices of a time span, cut off at the recording's end."""
        if not start_s >= 0 or not (duration_s is None or duration_s > 0):
            raise ValueError("start_s cannot be negative, and duration_s must be above 0")
        start = round(min(start_s * self.sample_rate_hz, self.length))
        if start >= self.length:
            raise RecordingError(
                f"the start at {start_s:g} s is not before the recording's end "
                f"at {self.length / self.sample_rate_hz:g} s"
            )
        count = self.length - start
        if duration_s is not None:
            count = max(1, round(min(duration_s * self.sample_rate_hz, count)))
        return range(start, start + count)


@dataclass(frozen=True)
class ArrayRecording(Recording):
    samples: RealOrComplex

    def read(self, start_sample: int, count: int) -> RealOrComplex:
        return self.samples[start_sample : start_sample + count]


def as_recording(samples: ArrayLike | Recording, sample_rate_hz: float | None) -> Recording:
    if isinstance(samples, Recording):
        if sample_rate_hz not in (None, samples.sample_rate_hz):
            raise ValueError("a recording has its own sample_rate_hz; leave that argument out")
        return samples
    if sample_rate_hz is None:
        raise ValueError("an array needs sample_rate_hz")
    _native.check_sample_rate(sample_rate_hz)
    array = sample_array(samples)
    if len(array) == 0:
        raise ValueError("samples is empty")
    is_real = np.isrealobj(np.asarray(samples))
    return ArrayRecording(sample_rate_hz, len(array), is_real, array.real if is_real else array)


def pieces(span: range, piece_length: int = 2**18) -> Iterator[range]:
    for offset in range(0, len(span), piece_length):
        yield span[offset : offset + piece_length]
