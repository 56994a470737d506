# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that name the argument, where pybind11 would only list the signatures it knows."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Samples = NDArray[np.complex64]
Indices = NDArray[np.int64]


def whole_number(name: str, value: Any, low: int = -(2**31), high: int = 2**31 - 1) -> int:
    """`value` as an int. A float such as 1e6 passes, as flowgraph variables often are."""
    if not isinstance(value, numbers.Real) or value % 1 != 0:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    number = int(value)  # type: ignore[call-overload]
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {number}")
    return number


def native_clock(gamma: float, seed: int, min_spacing: int = 1) -> Any:
    return _native.ClockSettings(
        gamma, checked_seed(seed), whole_number("min_spacing", min_spacing)
    )


def checked_seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**64 - 1)


def sample_count(name: str, value: int) -> int:
    """A sample index or a number of samples."""
    return whole_number(name, value, 0, 2**62)


def member(name: str, enumeration: Any, value: str) -> Any:
    """The member of a C++ enumeration that the string `value` names."""
    members = enumeration.__members__
    if value not in members:
        raise ValueError(f"{name} must be one of {', '.join(members)}, not {value!r}")
    return members[value]


def sample_array(samples: ArrayLike) -> Samples:
    """`samples` as a contiguous complex64 vector, copied only if it is not one already."""
    array = np.asarray(samples)
    if array.ndim != 1 or array.dtype.kind not in "iufc":
        found = f"{array.dtype}{list(array.shape)}"
        raise ValueError(f"samples must be a one-dimensional array of numbers, not {found}")
    return np.ascontiguousarray(array, dtype=np.complex64)


def index_array(indices: ArrayLike) -> Indices:
    array = np.asarray(indices)
    whole = array.dtype.kind in "iu" or (array.dtype.kind == "f" and np.all(array % 1 == 0))
    if array.ndim != 1 or not whole:
        raise ValueError("indices must be a one-dimensional array of whole numbers")
    array = np.ascontiguousarray(array, dtype=np.int64)
    if np.any(array[:1] < 0) or np.any(array[1:] <= array[:-1]):
        raise ValueError("indices must rise, and start from 0 or above")
    return array
