# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib
from itertools import pairwise

import numpy as np
import oracle
import pytest
from gnuradio import cthocs
from scipy import stats

# Stored recordings depend on these. They must never change.
GOLDEN_STARTS = {
    (0.1, 0, 0): [14, 33, 37, 38, 43, 56, 65, 66],
    (0.5, 1, 0): [1, 2, 3, 4, 6, 8, 9, 10],
    (0.01, 2**64 - 1, 2**40): [23, 117, 164, 206, 250, 551, 564, 690],
}
GOLDEN_DIGESTS = {0.25: "773e5a0b0621ed94", 0.1: "0e6f0dd7f0ad95a3", 0.001: "d48e07544f0db4b1"}


@pytest.mark.parametrize(("gamma", "seed", "start"), GOLDEN_STARTS)
def test_first_indices_are_frozen(gamma, seed, start):
    kept = cthocs.kept_indices(100_000, gamma, seed, start)
    assert (kept[:8] - start).tolist() == GOLDEN_STARTS[gamma, seed, start]


@pytest.mark.parametrize("gamma", GOLDEN_DIGESTS)
def test_a_million_indices_are_frozen(gamma):
    kept = cthocs.kept_indices(2**20, gamma, seed=7).astype("<i8")
    assert hashlib.sha256(kept.tobytes()).hexdigest()[:16] == GOLDEN_DIGESTS[gamma]


@pytest.mark.parametrize("gamma", [1, 0.999, 0.5, 0.1, 1 / 3, 0.01, 3e-4, 1e-12])
@pytest.mark.parametrize(("seed", "start"), [(0, 0), (2**64 - 1, 2**45 + 123)])
def test_follows_its_specification(gamma, seed, start):
    expected = oracle.clock(gamma, seed, start, start + 10_000)
    assert cthocs.kept_indices(10_000, gamma, seed, start).tolist() == expected


def test_can_start_anywhere():
    whole = cthocs.kept_indices(50_000, 0.2, 3)
    edges = [0, 1, 4095, 4096, 4097, 9000, 9000, 50_000]
    parts = [cthocs.kept_indices(b - a, 0.2, 3, a) for a, b in pairwise(edges)]
    np.testing.assert_array_equal(np.concatenate(parts), whole)


@pytest.mark.parametrize("gamma", [0.9, 0.1, 0.01, 0.0005])
def test_gaps_are_geometric(gamma):
    gaps = np.diff(cthocs.kept_indices(int(200_000 / gamma), gamma, seed=1))
    edges = np.unique(stats.geom.ppf(1 - 0.7 ** np.arange(1, 22), gamma))
    observed = np.bincount(np.searchsorted(edges, gaps))
    expected = len(gaps) * np.diff([0, *stats.geom.cdf(edges, gamma), 1])
    assert stats.chisquare(observed, expected).pvalue > 1e-3


def test_has_no_spectral_line_and_seeds_are_independent():
    length = 2**22
    ticks = np.full((2, length), -0.1)
    for seed in (0, 1):
        ticks[seed, cthocs.kept_indices(length, 0.1, seed)] += 1
    # The largest of 2^21 unit exponentials exceeds 22 with probability 0.0006.
    assert np.max(np.abs(np.fft.rfft(ticks[0])) ** 2) / (length * 0.09) < 22
    assert abs(np.corrcoef(ticks)[0, 1]) < 4 / length**0.5
