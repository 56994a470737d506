# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's three lemmas, through the core."""

from itertools import combinations

import numpy as np
import oracle
import pytest
from gnuradio import blocks, cthocs, gr
from helpers import RATES, noise, source


def model(modulation, **changes):
    fields = {"amplitude": 1.2, "phase_rad": 0.7, "delay_symbols": 0.31, "cnr_db": 9}
    return cthocs.SignalModel(modulation, **{**RATES, **fields, **changes})


def estimates(signal, n, q, statistic, *, length, gamma, harmonic=0, count=1500):
    windows = cthocs.estimate(
        signal.samples(count * length),
        [(n, q)],
        gamma=gamma,
        window_length=length,
        symbol_rate_hz=signal.symbol_rate_hz,
        carrier_hz=signal.carrier_hz,
    )
    cycle_hz = signal.cycle_hz(n, q, harmonic)
    return np.array([getattr(window.orders[0], statistic).at(cycle_hz) for window in windows])


@pytest.mark.parametrize("gamma", [0.5, 0.1, 0.02])
def test_zero_filling_scales_a_moment_by_gamma_whatever_its_order(gamma):
    signal, lags = model("bpsk", cnr_db=None), [0, 2, 2, 3]
    x = signal.samples(2**20)
    graph, lines = gr.top_block(), cthocs.delay_lines(lags)
    sampler, product = cthocs.sample_and_hold(3, "zero_filled"), cthocs.lag_product(4, 1, lags)
    sink = blocks.vector_sink_c()
    graph.connect(source(x), lines)
    for port in range(3):
        graph.connect((lines, port), (sampler, port))
        graph.connect((sampler, port), (product, port))
    graph.connect(cthocs.nu_clock(gamma), (sampler, 3))
    graph.connect(product, sink)
    graph.run()

    cycle_hz, times = signal.cycle_hz(4, 1), np.arange(len(x))
    full_rate = oracle.cyclic_moment(np.prod(oracle.factors(x, 1, lags), axis=0), times, cycle_hz)
    zero_filled = oracle.cyclic_moment(np.array(sink.data()), times, cycle_hz)
    assert zero_filled == pytest.approx(gamma * full_rate, rel=0.03)
    compressive = cthocs.cyclic_moments(x, 4, 1, lags, gamma=gamma, **RATES).at(cycle_hz)
    assert compressive == pytest.approx(full_rate, rel=0.03)


@pytest.mark.parametrize(("modulation", "n", "q"), [("qpsk", 4, 0), ("16qam", 4, 2), ("ook", 3, 1)])
def test_a_long_window_has_the_true_moment(modulation, n, q):
    signal = model(modulation, pulse="rrc:0.8")
    lines = cthocs.cyclic_moments(signal.samples(2**20), n, q, gamma=0.5, **RATES)
    for k in (-1, 0, 1):
        expected = cthocs.expected_moment(signal, n, q, harmonic=k)
        assert lines.at(signal.cycle_hz(n, q, k)) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("gamma", [1, 0.3])
@pytest.mark.parametrize(("length", "start"), [(25, 0), (36, 1003)])
def test_a_short_window_is_biased_by_the_other_lines_at_any_gamma(gamma, length, start):
    values = []
    for seed in range(3000):
        signal = model("bpsk", seed=seed, cnr_db=None)
        x = signal.samples(length, start)
        clock = {"gamma": gamma, "seed": seed, "start_sample": start}
        (window,) = cthocs.estimate(x, [(2, 0)], harmonics=1, **clock, **RATES)
        if window.samples_used:
            values.append(window.orders[0].moments.at(signal.cycle_hz(2, 0, 1)))
    true = cthocs.expected_moment(signal, 2, 0, harmonic=1)
    predicted = cthocs.expected_moment(signal, 2, 0, length, start_sample=start, harmonic=1)
    assert np.mean(values) - true == pytest.approx(predicted - true, rel=0.15)


@pytest.mark.parametrize("gamma", [1, 0.3, 0.05])
@pytest.mark.parametrize(
    ("modulation", "changes", "n", "q", "harmonic"),
    [
        ("qpsk", {}, 4, 0, 0),
        ("bpsk", {"cnr_db": None}, 2, 0, 1),
        ("16qam", {"pulse": "rrc:0.8", "cnr_db": 20}, 4, 2, -1),
        ("ook", {"pulse": "rect"}, 3, 1, 0),
        ("8psk", {"symbol_rate_hz": 0.0213}, 2, 1, 0),
    ],
)
def test_variance_of_a_moment(modulation, changes, n, q, harmonic, gamma):
    signal, window = model(modulation, **changes), {"length": 2048, "harmonic": harmonic}
    measured = np.var(estimates(signal, n, q, "moments", gamma=gamma, **window))
    predicted = cthocs.moment_variance(signal, n, q, gamma=gamma, **window)
    assert predicted == pytest.approx(measured, rel=0.15)


@pytest.mark.parametrize("gamma", [1, 0.2])
@pytest.mark.parametrize(
    ("modulation", "n", "q"), [("bpsk", 4, 0), ("qpsk", 4, 2), ("16qam", 6, 3), ("ook", 3, 1)]
)
def test_variance_of_a_cumulant(modulation, n, q, gamma):
    signal = model(modulation)
    measured = np.var(estimates(signal, n, q, "cumulants", length=8192, gamma=gamma, count=1000))
    predicted = cthocs.cumulant_variance(signal, n, q, 8192, gamma=gamma)
    assert predicted == pytest.approx(measured, rel=0.15)


def test_variance_in_noise_alone_is_the_textbook_one():
    faint = model("qpsk", amplitude=1e-4, cnr_db=-80, pulse="rect")
    gammas = np.array([1, 0.1])
    for n, q, factorials in [(2, 1, 1), (4, 0, 24), (4, 2, 4), (6, 3, 36), (8, 4, 576)]:
        variances = cthocs.cumulant_variance(faint, n, q, 1000, gamma=gammas)
        np.testing.assert_allclose(variances, factorials / (1000 * gammas), rtol=1e-5)


def isometry_constant(kept, length, order):
    """Exact: the worst eigenvalue over every choice of `order` columns."""
    columns = np.exp(2j * np.pi * np.outer(kept, np.arange(length)) / length) / len(kept) ** 0.5
    gram = columns.conj().T @ columns
    supports = np.array(list(combinations(range(length), order)))
    return np.abs(np.linalg.eigvalsh(gram[supports[:, :, None], supports[:, None, :]]) - 1).max()


@pytest.mark.parametrize("peaks", [1, 2, 3])
@pytest.mark.parametrize("tail_size", [0, 0.01])
def test_spectrum_error_stays_within_the_rip_bound(peaks, tail_size):
    length, tightness = 24, []
    bins = {"sample_rate_hz": length, "symbol_rate_hz": 1, "carrier_hz": 0, "harmonics": 12}
    for seed in range(20):
        support = np.random.default_rng(seed).choice(length, peaks, replace=False)
        spectrum = tail_size * noise(length, seed)
        spectrum[support] = np.exp(1j * np.arange(peaks) * seed)
        kept = cthocs.kept_indices(length, 0.7, seed)
        x = length * np.fft.ifft(spectrum)
        lines = cthocs.cyclic_moments(x, 1, 0, gamma=0.7, seed=seed, **bins)

        error = max(abs(lines.at(k) - spectrum[k]) for k in range(length))
        tail = np.abs(np.delete(spectrum, support)).max()
        delta = isometry_constant(kept, length, peaks + 1)
        bound = delta * (
            np.linalg.norm(spectrum[support]) + (length / peaks - 1) * peaks**0.5 * tail
        )
        tightness.append(error / bound)
    # A bound far above every error would show nothing. For one clean peak it is reached.
    assert 0.3 < max(tightness) < 1 + 1e-5
