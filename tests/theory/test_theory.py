# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import oracle
import pytest
from gnuradio import cthocs
from helpers import RATES


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("bpsk", [1, -2, -2, 16, 16, -272, -272]),
        ("qpsk", [0, -1, -1, 4, 4, -34, -34]),
        ("8psk", [0, 0, -1, 0, 4, 1, -33]),
        ("16qam", [0, -0.68, -0.68, 2.08, 2.08, -13.9808, -13.9808]),
        ("64qam", [0, -0.6190, -0.6190, 1.7972, 1.7972, -11.5022, -11.5022]),
        ("256qam", [0, -0.6047, -0.6047, 1.7345, 1.7345, -10.9704, -10.9704]),
    ],
)
def test_symbol_cumulants_of_the_named_constellations(name, values):
    orders = [(2, 0), (4, 0), (4, 2), (6, 1), (6, 3), (8, 0), (8, 4)]
    actual = [cthocs.symbol_cumulant(name, n, q) for n, q in orders]
    np.testing.assert_allclose(actual, values, atol=1e-4)


@pytest.mark.parametrize(("n", "q"), [(1, 1), (3, 0), (4, 3), (5, 2), (7, 7), (8, 3)])
def test_symbol_cumulants_of_any_points(n, q):
    points = cthocs.constellation([1, 2j, -0.5 + 0.1j])
    expected = oracle.cumulant_of([points.conj()] * q + [points] * (n - q))
    assert cthocs.symbol_cumulant(points, n, q) == pytest.approx(expected)


def test_the_papers_pulse():
    pulse = cthocs.Pulse.parse("rc:0.3")
    np.testing.assert_allclose(pulse([0, 1, 2, -3]), [1, 0, 0, 0], atol=1e-12)
    assert pulse.energy == pytest.approx(0.9250, abs=1e-4)
    assert pulse.product_integral([0] * 4) == pytest.approx(0.6513, abs=1e-4)


@pytest.mark.parametrize("roll_off", [0.2, 0.25, 0.5, 1])
def test_two_root_raised_cosines_make_a_raised_cosine(roll_off):
    root, whole = cthocs.Pulse("rrc", roll_off), cthocs.Pulse("rc", roll_off)
    for lag in (0, 0.25, 1, 1 / (2 * roll_off)):
        assert root.product_integral([0, lag]) == pytest.approx(whole(lag), abs=2e-4)


def test_rectangles_overlap_by_their_common_part():
    assert cthocs.Pulse("rect").product_integral([0, 0.1, 0.3]) == pytest.approx(0.7)
    assert cthocs.Pulse("rect").product_integral([0, 1.5]) == 0


@pytest.mark.parametrize("kind", ["rc", "rrc", "rect"])
def test_simulator_sums_the_pulses(kind):
    pulse = cthocs.Pulse(kind, 0.3)
    # At one sample a symbol, rectangles give the symbols themselves.
    symbols = cthocs.simulate("16qam", 140, symbol_rate_hz=1, pulse="rect", seed=4)
    times = np.arange(200, 1200)
    distances = np.subtract.outer(times * RATES["symbol_rate_hz"] - 0.27, np.arange(140))
    carrier = 2 * np.exp(1j * (2 * np.pi * RATES["carrier_hz"] * times + 0.5))
    x = cthocs.simulate(
        "16qam", 1200, pulse=pulse, amplitude=2, phase_rad=0.5, delay_symbols=0.27, seed=4, **RATES
    )
    np.testing.assert_allclose(x[200:], pulse(distances) @ symbols * carrier, atol=3e-4)


def test_simulated_pieces_join_exactly():
    model = cthocs.SignalModel("8psk", snr_db=5, **RATES)
    joined = np.concatenate([model.samples(777), model.samples(9223, 777)])
    np.testing.assert_array_equal(joined, model.samples(10_000))


@pytest.mark.parametrize(
    ("ratio", "noise_over_signal"), [({"cnr_db": 10}, 0.1), ({"snr_db": 10}, 0.1 / (1.3 * 0.09871))]
)
def test_noise_level(ratio, noise_over_signal):
    clean = cthocs.simulate("qpsk", 200_000, **RATES)
    added = cthocs.simulate("qpsk", 200_000, **RATES, **ratio) - clean
    assert np.var(added) / np.var(clean) == pytest.approx(noise_over_signal, rel=0.02)
    assert np.mean(np.abs(added) ** 4) / np.var(added) ** 2 == pytest.approx(2, rel=0.02)
