# SPDX-License-Identifier: GPL-3.0-or-later
"""Joint moments from joint cumulants, and back.

A statistic is named by how many copies of each variable it takes. Its values may be arrays.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from math import comb, prod
from typing import Any

import numpy as np

Counts = tuple[int, ...]
Statistic = Callable[[Counts], Any]


def moments_from(cumulant: Statistic) -> Statistic:
    @cache
    def moment(counts: Counts) -> Any:
        return cumulant(counts) + _split_partitions(counts, cumulant, moment)

    cumulant = cache(cumulant)
    return moment


def cumulants_from(moment: Statistic) -> Statistic:
    @cache
    def cumulant(counts: Counts) -> Any:
        return moment(counts) - _split_partitions(counts, cumulant, moment)

    moment = cache(moment)
    return cumulant


def _split_partitions(counts: Counts, cumulant: Statistic, moment: Statistic) -> Any:
    """The sum over all partitions into two or more blocks of the blocks' cumulants' product."""
    return sum(
        ways * value * moment(rest)
        for ways, block, rest in _blocks_of_first_factor(counts)
        if isinstance(value := cumulant(block), np.ndarray) or value
    )


def _blocks_of_first_factor(counts: Counts) -> Iterator[tuple[int, Counts, Counts]]:
    """Each such block but the whole, the factors that it leaves, and the ways to pick it."""
    first = next(place for place, count in enumerate(counts) if count)
    others = [count - (place == first) for place, count in enumerate(counts)]
    for rest in product(*(range(count + 1) for count in others)):
        if any(rest):
            block = tuple(count - left for count, left in zip(counts, rest, strict=True))
            yield prod(map(comb, others, rest)), block, rest
