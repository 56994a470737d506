# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's parts of the blind analysis, against plain NumPy."""

import numpy as np
import pytest
from gnuradio.cthocs import _native
from helpers import noise


@pytest.mark.parametrize(
    ("n", "q", "half_lag"), [(2, 0, 0), (4, 0, 0), (2, 1, 1), (4, 2, 7), (2, 2, 3)]
)
@pytest.mark.parametrize("knee", [0.3, np.inf])
def test_the_limited_product(n, q, half_lag, knee):
    x = 3 * noise(1001)
    y = x / np.sqrt(1 + np.abs(x) ** 2 / (knee * np.mean(np.abs(x) ** 2)))
    expected = np.roll(y, -half_lag) ** (n - q) * np.roll(y, half_lag).conj() ** q
    np.testing.assert_allclose(
        _native.limited_product(x, n, q, half_lag, knee), expected, rtol=1e-4
    )


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("edges", [[0, 1000], [0, 3], [0, 300, 301, 1000]])
@pytest.mark.parametrize("remove_means", [False, True])
def test_pooled_spectra_are_the_sum_of_each_pieces_fft(edges, remove_means):
    x = noise(edges[-1]) + 0.5
    powers, first, count, mean = _native.pool_spectra(x, edges, -0.6, 0.2, remove_means)
    pieces = [piece - piece.mean() * remove_means for piece in np.split(x, edges[1:-1])]
    expected = sum(np.abs(np.fft.fft(piece, count)) ** 2 for piece in pieces)
    expected /= np.sum(np.diff(edges) ** 2)
    cells = first + np.arange(len(powers))
    assert count >= 2 * np.diff(edges).max()
    assert cells[0] / count < -0.6 < 0.2 < cells[-1] / count
    np.testing.assert_allclose(powers, expected[cells % count], atol=1e-5 * expected.max())
    assert mean == pytest.approx(expected.mean(), rel=1e-4)


def test_interpolation_follows_a_slow_wave_and_spreading_is_its_adjoint():
    places = np.sort(np.random.default_rng(0).uniform(1, 197, 300))
    wave = np.exp(0.4j * np.arange(200))
    np.testing.assert_allclose(_native.interpolate(wave, places), np.exp(0.4j * places), atol=1e-3)
    grid, values, places = noise(200), noise(302, 1), np.r_[0, places, 199.5]
    forth = np.vdot(values, _native.interpolate(grid, places))
    assert np.vdot(_native.spread(values, places, 200), grid) == pytest.approx(forth, rel=1e-4)


@pytest.mark.parametrize("count", [2, 4, 8])
def test_the_slicer_finds_levels_under_interference_and_a_moving_middle(count):
    random = np.random.default_rng(0)
    sent = random.integers(count, size=2000) - (count - 1) / 2
    values = 3 * (0.96 * sent + 0.02 * (np.roll(sent, 1) + np.roll(sent, -1))) + 10
    values += np.repeat([0, 0.4], 1000) + random.normal(0, 0.1, 2000)
    decided, middles, step, eye = _native.fit_levels(values, count, [0, 1000, 2000])
    np.testing.assert_array_equal(decided, sent)
    assert middles[[0, -1]] == pytest.approx([10, 10.4], abs=0.02)
    assert (step, eye) == pytest.approx((3, 28), rel=0.05)


@pytest.mark.parametrize(
    "call",
    [
        lambda: _native.limited_product(noise(8), 2, 1, 8, 1),
        lambda: _native.limited_product(noise(8), 2, 3, 0, 1),
        lambda: _native.limited_product(noise(8), 2, 0, 0, np.nan),
        lambda: _native.pool_spectra(noise(8), [0, 9], 0, 0.5, False),
        lambda: _native.pool_spectra(noise(8), [0, 8], 0, np.nan, False),
        lambda: _native.interpolate(noise(8), [8.0]),
        lambda: _native.spread(noise(1), [np.nan], 8),
        lambda: _native.find_lines(np.ones(8), np.ones(7), 1, 1),
        lambda: _native.fit_levels([0, np.nan], 2, [0, 2]),
        lambda: _native.fit_levels([0, 1], 2, [0, 3]),
    ],
)
def test_what_would_read_beyond_an_array_is_refused(call):
    with pytest.raises(ValueError, match=r"must|needs"):
        call()


def test_blanking_takes_spikes_and_sparks_and_leaves_a_short_burst_of_a_signal():
    x = noise(10_001)
    x[[0, 777, 9_990]] = 30
    x[3200:3296] = 6 * noise(96, 1)
    x[6400:6496] = 6 * np.exp(0.5j * np.arange(96))
    assert np.flatnonzero(_native.without_impulses(x, False) != x).tolist() == [0, 777, 9_990]
    changed = np.flatnonzero(_native.without_impulses(x, True) != x)
    assert changed.tolist() == [0, 777, *range(3200, 3296), 9_990]
    assert len(_native.without_impulses(x[:0], True)) == 0
