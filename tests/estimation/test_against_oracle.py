# SPDX-License-Identifier: GPL-3.0-or-later
"""The core against a direct enumeration of partitions, on the same kept samples."""

import numpy as np
import oracle
import pytest
from gnuradio import cthocs
from helpers import RATES, noise
from scipy.signal import get_window

CARRIER, RATE = RATES["carrier_hz"], RATES["symbol_rate_hz"]


def lopsided_signal(length):
    """Has moments of every order, odd ones included."""
    points = [1, 0.2 + 1j, -0.4, 0.1 - 0.3j]
    model = {"pulse": "rrc:1", "cnr_db": 20, "phase_rad": 0.4, "delay_symbols": 0.3}
    return cthocs.simulate(points, length, **model, **RATES)


def check(n, q, lags, *, length=3000, gamma=0.4, start=0, harmonics=2, taper="rectangular"):
    x = lopsided_signal(length)
    options = {"harmonics": harmonics, "taper": taper, "false_alarm_probability": 1, **RATES}
    actual = cthocs.cyclic_cumulants(
        x, n, q, lags, gamma=gamma, seed=5, start_sample=start, **options
    )

    kept = cthocs.kept_indices(length, gamma, 5, start)
    window = get_window(taper.replace("_", ""), length + 2, fftbins=False)[1:-1]
    expected = oracle.cyclic_cumulants(
        x, kept, q, lags, CARRIER, RATE, harmonics, window[kept - start], start
    )
    ks = np.arange(-harmonics, harmonics + 1)
    np.testing.assert_allclose(actual.cycle_hz, (n - 2 * q) * CARRIER + ks * RATE, atol=1e-15)
    size = max(abs(value) for value in expected.values())
    np.testing.assert_allclose(actual.values, [expected[k] for k in ks], atol=1e-4 * size, rtol=0)


@pytest.mark.parametrize(("n", "q"), [(n, q) for n in range(1, 9) for q in range(n + 1)])
def test_every_order_at_lag_zero(n, q):
    check(n, q, [0] * n)


@pytest.mark.parametrize(
    ("q", "lags"),
    [
        (1, [0, 3]),
        (2, [4, -1, 2]),
        (1, [0, 1, 3, 7]),
        (2, [2, 0, 0, 2]),
        (3, [5, 0, 1, 1, 2]),
        (2, [1, 1, 0, 3, 0, -2]),
        (3, [0, 1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_unequal_lags(q, lags):
    check(len(lags), q, lags)


@pytest.mark.parametrize("taper", ["hann", "hamming", "blackman", "blackman_harris"])
def test_tapers(taper):
    check(4, 1, [0, 1, 0, 2], taper=taper)


@pytest.mark.parametrize("harmonics", [0, 1, 3, 6, 32])
def test_any_number_of_harmonics(harmonics):
    check(4, 2, [0, 0, 0, 0], harmonics=harmonics, length=20_000)


def test_phase_refers_to_the_absolute_index():
    check(4, 0, [0, 1, 2, 3], start=3_000_000_001)


@pytest.mark.usefixtures("instruction_set")
def test_every_instruction_set():
    check(6, 2, [0, 0, 1, 0, 2, 0], length=70_001, gamma=0.9)


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("cfar", ["cell_averaging", "order_statistic"])
def test_searched_moments_are_the_sums_at_their_frequencies(cfar):
    x = lopsided_signal(30_001)
    kept = cthocs.kept_indices(len(x), 0.3)
    lines = cthocs.cyclic_moments(x, 3, 1, [0, 2, 1], gamma=0.3, cfar=cfar)
    product = np.prod(oracle.factors(x, 1, [0, 2, 1]), axis=0)[kept]
    assert len(lines) >= 3
    for frequency, value in zip(lines.cycle_hz, lines.values, strict=True):
        step = 0.02 / len(x)
        below, here, above = (
            oracle.cyclic_moment(product, kept, frequency + s) for s in (-step, 0, step)
        )
        assert value == pytest.approx(here, abs=1e-5)
        assert abs(here) > max(abs(below), abs(above))


def test_spectrum_is_the_zero_filled_fft():
    x = noise(4096)
    kept = cthocs.kept_indices(len(x), 0.25)
    for q in (1, 3):
        (window,) = cthocs.estimate(x, [(4, q)], gamma=0.25, spectrum_bins=4096)
        zero_filled = np.zeros(len(x), complex)
        zero_filled[kept] = np.prod(oracle.factors(x, q, [0] * 4), axis=0)[kept]
        expected = np.abs(np.fft.fftshift(np.fft.fft(zero_filled))) / len(kept)
        spectrum = window.orders[0].spectrum
        np.testing.assert_allclose(10 ** (spectrum.magnitude_db / 20), expected, atol=1e-5)
        np.testing.assert_allclose(spectrum.cycle_hz, np.fft.fftshift(np.fft.fftfreq(4096)))


def test_time_varying_cumulant_is_the_partition_formula_on_time_varying_moments():
    x = lopsided_signal(20_000)
    q, lags = 1, [0, 2, 1, 0]
    options = {"gamma": 0.3, "harmonics": 6, "false_alarm_probability": 1e-6, **RATES}

    def moment(block):
        block_q, block_lags = sum(i < q for i in block), [lags[i] for i in block]
        return cthocs.time_varying_moments(x, len(block), block_q, block_lags, **options)

    expected = sum(
        oracle.partition_weight(partition) * np.prod([moment(b) for b in partition], axis=0)
        for partition in oracle.partitions([0, 1, 2, 3])
    )
    actual = cthocs.time_varying_cumulants(x, 4, q, lags, **options)
    assert np.ptp(np.abs(expected)) > 0.1
    np.testing.assert_allclose(actual, expected, atol=1e-4)
