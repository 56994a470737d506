# SPDX-License-Identifier: GPL-3.0-or-later
"""The definitions, written as slowly and plainly as they read. Shares no code with the module.

Frequencies are in cycles a sample.
"""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np


def partitions(items):
    if not items:
        yield []
        return
    first, *others = items
    for partition in partitions(others):
        yield [[first], *partition]
        for i, block in enumerate(partition):
            yield [*partition[:i], [first, *block], *partition[i + 1 :]]


def partition_weight(partition):
    return (-1) ** (len(partition) - 1) * math.factorial(len(partition) - 1)


def delayed(x, lag):
    padded = np.concatenate([np.zeros(abs(lag)), x, np.zeros(abs(lag))])
    return padded[abs(lag) - lag :][: len(x)]


def factors(x, q, lags):
    return [np.conj(delayed(x, lag)) if i < q else delayed(x, lag) for i, lag in enumerate(lags)]


def cyclic_moment(product, times, frequency, weights=None):
    return np.average(product * np.exp(-2j * np.pi * frequency * times), weights=weights)


def cyclic_cumulants(x, kept, q, lags, carrier, rate, harmonics, weights=None, start=0):
    """{k: the cumulant at (n - 2q) carrier + k rate}, from the samples at indices `kept`."""
    sampled = [factor[kept - start] for factor in factors(x.astype(complex), q, lags)]
    moments = {}

    def block_moments(block):
        if tuple(block) not in moments:
            product = np.prod([sampled[i] for i in block], axis=0)
            centre = sum(-carrier if i < q else carrier for i in block)
            moments[tuple(block)] = [
                cyclic_moment(product, kept, centre + k * rate, weights)
                for k in range(-harmonics, harmonics + 1)
            ]
        return moments[tuple(block)]

    cumulants = defaultdict(complex)
    for partition in partitions(list(range(len(lags)))):
        lines = [1]
        for block in partition:
            lines = np.convolve(lines, block_moments(block))
        for k, value in enumerate(lines, -harmonics * len(partition)):
            cumulants[k] += partition_weight(partition) * value
    return cumulants


def cumulant_of(variables):
    """The joint cumulant of random variables, each given by its equally likely outcomes."""
    return sum(
        partition_weight(partition)
        * math.prod(np.prod([variables[i] for i in block], axis=0).mean() for block in partition)
        for partition in partitions(list(range(len(variables))))
    )


def clock(gamma, seed, start, end):
    """The kept indices, step by step as docs/clock.md specifies them."""

    def word(key, counter):
        z = (key + (counter + 1) * 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    drop = 2**32 - math.ceil(Fraction(gamma) * 2**32)
    survival = [drop]
    while len(survival) < 4096:
        survival.append(survival[-1] * drop >> 32)
    survival = np.array(survival)

    kept = []
    for page in range(start // 4096, end // 4096 + 1):
        page_key, offset, number = word(word(seed, 0), page), -1, 0
        while True:
            draw = word(page_key, number // 2) >> 32 * (number % 2) & 0xFFFFFFFF
            offset += 1 + int(np.sum(draw < survival))
            if offset >= 4096:
                break
            kept.append(4096 * page + offset)
            number += 1
    return [index for index in kept if start <= index < end]
