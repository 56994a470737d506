# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations, and the cumulants of a symbol drawn from one."""

from functools import cache
from itertools import product
from math import comb

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..orders import native_order

Points = NDArray[np.complex128]
Modulation = str | ArrayLike


def psk(size: int) -> Points:
    return np.exp(2j * np.pi * np.arange(size) / size)


def _square_qam(size: int) -> Points:
    side = round(size**0.5)
    levels = np.arange(1 - side, side, 2)
    return np.add.outer(levels, 1j * levels).ravel()


_POINTS: dict[str, ArrayLike] = {
    "bpsk": [1, -1],
    "qpsk": _square_qam(4),
    "8psk": psk(8),
    "16qam": _square_qam(16),
    "64qam": _square_qam(64),
    "256qam": _square_qam(256),
    "ook": [0, 1],
}
MODULATIONS = tuple(_POINTS)
PAPER_CLASSES = ("bpsk", "qpsk", "8psk", "16qam")


def constellation(modulation: Modulation) -> Points:
    """The points of a named modulation, or the given points, scaled to unit mean power."""
    if isinstance(modulation, str):
        if modulation.lower() not in _POINTS:
            raise ValueError(f"modulation must be one of {', '.join(_POINTS)}, not {modulation!r}")
        modulation = _POINTS[modulation.lower()]
    points = np.asarray(modulation, dtype=np.complex128)
    if points.ndim != 1 or not np.any(points) or not np.all(np.isfinite(points)):
        raise ValueError("a constellation must be a list of finite points, not all of them zero")
    return points / np.sqrt(np.mean(np.abs(points) ** 2))


def symbol_cumulant(modulation: Modulation, n: int, q: int) -> complex:
    """The cumulant of n copies of one symbol, q of them conjugated, at unit power."""
    order = native_order(n, q)
    points = constellation(modulation)

    def moment(plain: int, conjugated: int) -> complex:
        return complex(np.mean(points**plain * points.conj() ** conjugated))

    @cache
    def cumulant(plain: int, conjugated: int) -> complex:
        if plain == 0:
            return cumulant(conjugated, 0).conjugate()
        # Every partition but the trivial one, grouped by the block of one plain factor.
        return moment(plain, conjugated) - sum(
            comb(plain - 1, a - 1)
            * comb(conjugated, b)
            * cumulant(a, b)
            * moment(plain - a, conjugated - b)
            for a, b in product(range(1, plain + 1), range(conjugated + 1))
            if (a, b) != (plain, conjugated)
        )

    return cumulant(order.n - order.q, order.q)
