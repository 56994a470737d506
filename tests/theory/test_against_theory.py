# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates from simulated signals against the closed forms, in phase as well as size."""

import numpy as np
import pytest
from gnuradio import cthocs
from helpers import RATES, noise

LENGTH = 2**20


def model(modulation, pulse="rc:0.3", **changes):
    fields = {
        "pulse": pulse,
        "amplitude": 1.3,
        "phase_rad": 0.7,
        "delay_symbols": 0.31,
        "cnr_db": 15,
    }
    return cthocs.SignalModel(modulation, **{**RATES, **fields, **changes})


@pytest.mark.parametrize(
    ("modulation", "pulse", "q", "lags"),
    [
        ("bpsk", "rc:0.3", 0, [0, 3]),
        ("qpsk", "rrc:0.8", 1, [1, 4]),
        ("qpsk", "rc:0.3", 0, [0, 1, 3, 5]),
        ("qpsk", "rrc:0.35", 4, [2.5, -1, 0, 3.25]),
        ("bpsk", "rrc:0.5", 1, [4, 0, 1, 2]),
        ("16qam", "rect", 2, [0, 1, 2, 4]),
        ("qpsk", "rc:0.5", 1, [0, 1, 2, 3, 1, 0]),
        ("bpsk", "rc:0.3", 3, [0, 1, 0, 2, 0, 1, 3, 0]),
        ([1, 1, 1, -1j], "rrc:0.35", 1, [0, 2, 3]),
        ("ook", "rc:0.3", 2, [0, 1, 2, 3]),
    ],
)
def test_known_frequencies_at_unequal_lags(modulation, pulse, q, lags):
    signal, n = model(modulation, pulse), len(lags)
    harmonics = 24 if pulse == "rect" else 6
    lines = cthocs.cyclic_cumulants(
        signal.samples(LENGTH), n, q, lags, gamma=0.25, harmonics=harmonics, **RATES
    )
    for k in (-1, 0, 1):
        expected = signal.cyclic_cumulant(n, q, lags, k)
        assert lines.at(signal.cycle_hz(n, q, k)) == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("taper", ["rectangular", "hann", "blackman_harris"])
@pytest.mark.parametrize(("q", "lags"), [(0, [0, 1, 3, 2]), (3, [0, 1, 3, 2]), (2, [0] * 4)])
def test_search_finds_the_lines_between_bins(taper, q, lags):
    signal = model("bpsk")
    lines = cthocs.cyclic_cumulants(signal.samples(250_000), 4, q, lags, gamma=0.25, taper=taper)
    for k in (-1, 0, 1):
        true_hz = signal.cycle_hz(4, q, k)
        found = lines.index(true_hz)
        assert lines.cycle_hz[found] == pytest.approx(true_hz, abs=0.1 / 250_000)
        # A phase at sample 0 also carries the frequency's error; mid-window it does not.
        at_middle = np.exp(2j * np.pi * (lines.cycle_hz[found] - true_hz) * 125_000)
        expected = signal.cyclic_cumulant(4, q, lags, k)
        assert lines.values[found] * at_middle == pytest.approx(expected, rel=0.1)


def test_search_cancels_a_dc_offset_and_a_tone_through_the_odd_blocks():
    signal = model("qpsk")
    x = signal.samples(2**18) + 0.7 + 0.6 * np.exp(2j * np.pi * 0.0311 * np.arange(2**18))
    expected = signal.cyclic_cumulant(4, 2)
    assert cthocs.cyclic_cumulants(x, 4, 2, gamma=0.5).at(0) == pytest.approx(expected, rel=0.04)
    without = cthocs.cyclic_cumulants(x, 4, 2, gamma=0.5, odd_blocks=False).at(0)
    assert without != pytest.approx(expected, rel=0.1)


def test_search_reports_a_cumulant_whose_moment_has_no_line():
    # With these points E[s⁴] = 0, yet E[s²]² is not.
    signal = model([1, -1, 1j**0.5, -(1j**0.5)], "rect", cnr_db=None)
    (window,) = cthocs.estimate(signal.samples(2**17), [(4, 0)], gamma=0.25)
    c40 = window.order(4, 0)
    line = c40.cumulants.index(signal.cycle_hz(4, 0))
    assert not c40.detected[line]
    assert c40.cumulants.values[line] == pytest.approx(signal.cyclic_cumulant(4, 0), rel=0.1)


@pytest.mark.parametrize("samples_per_symbol", [4, 5, 10])
def test_harmonics_that_alias_are_counted_once(samples_per_symbol):
    signal = model("bpsk", symbol_rate_hz=1 / samples_per_symbol)
    known = {"symbol_rate_hz": signal.symbol_rate_hz, "carrier_hz": signal.carrier_hz}
    lines = cthocs.cyclic_cumulants(signal.samples(2**18), 4, 2, gamma=0.5, **known)
    assert len(lines) == samples_per_symbol
    assert lines.at(0) == pytest.approx(signal.cyclic_cumulant(4, 2), rel=0.03)


def test_a_line_too_weak_to_detect_still_corrects_the_cumulant():
    signal = model("qpsk", amplitude=1, cnr_db=None)
    windows = cthocs.estimate(
        signal.samples(2**21), [(4, 2), (2, 1)], gamma=0.1, window_length=8192, **RATES
    )
    assert np.mean([window.order(2, 1).detected[7] for window in windows]) < 0.2
    mean = np.mean([window.orders[0].cumulants.at(signal.symbol_rate_hz) for window in windows])
    assert mean == pytest.approx(signal.cyclic_cumulant(4, 2, harmonic=1), rel=0.1)


@pytest.mark.parametrize("known", [RATES, {}], ids=["known", "search"])
@pytest.mark.parametrize("kind", ["circular", "real", "coloured"])
def test_gaussian_noise_has_no_cumulants_above_order_two(kind, known):
    x = noise(LENGTH)
    x = {"circular": x, "real": x.real * 2**0.5, "coloured": (x + np.roll(x, 1)) / 2**0.5}[kind]
    known = known and {**known, "carrier_hz": 0}
    orders = [(2, 1), (3, 1), (4, 0), (4, 2), (4, 2, [0, 1, 0, 1]), (6, 3), (8, 4)]
    (window,) = cthocs.estimate(x, orders, gamma=0.5, **known)
    assert window.order(2, 1).cumulants.at(0) == pytest.approx(1, rel=0.01)
    for result in window.orders[1:]:
        moment = max(1, abs(result.moments.at(0)))
        assert abs(result.cumulants.at(0)) < 0.03 * moment
        assert np.all(np.abs(result.cumulants.values) < 5 * result.cumulants.standard_errors)


@pytest.fixture(scope="module")
def long_16qam():
    return model("16qam").samples(800 * 2**14)


@pytest.mark.parametrize("known", [RATES, {}], ids=["known", "search"])
@pytest.mark.parametrize("gamma", [1, 0.1])
@pytest.mark.parametrize("taper", ["rectangular", "hann"])
def test_standard_errors_match_the_scatter(long_16qam, gamma, taper, known):
    x = long_16qam
    orders = [(4, 2), (6, 3), (4, 0)] if known else [(4, 2), (6, 3)]
    windows = cthocs.estimate(x, orders, gamma=gamma, taper=taper, window_length=2**14, **known)
    for n, q in orders:
        lines = [window.order(n, q).cumulants for window in windows]
        places = [line.index((n - 2 * q) * RATES["carrier_hz"]) for line in lines]
        values = [line.values[i] for line, i in zip(lines, places, strict=True)]
        errors = [line.standard_errors[i] for line, i in zip(lines, places, strict=True)]
        assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(np.std(values), rel=0.25)


def test_time_varying_moment_is_the_mean_power_at_each_time():
    signal = model("qpsk", "rrc:1", cnr_db=None)
    power = cthocs.time_varying_moments(signal.samples(2**18), 2, 1, gamma=0.25, **RATES)
    times = np.arange(2**18 - 500, 2**18)
    distances = (times * signal.symbol_rate_hz - signal.delay_symbols) % 1 + np.arange(-16, 16)[
        :, None
    ]
    expected = signal.amplitude**2 * np.sum(cthocs.Pulse("rrc", 1)(distances) ** 2, axis=0)
    np.testing.assert_allclose(power[times], expected, atol=0.05)
