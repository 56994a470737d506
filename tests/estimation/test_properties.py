# SPDX-License-Identifier: GPL-3.0-or-later
"""Laws that hold for any signal, each on seeded random cases."""

import warnings

import numpy as np
import pytest
from gnuradio import cthocs
from helpers import assert_same_windows, noise, run, source

LENGTH = 6000


class Case:
    """A lopsided signal, so that no order vanishes, and an order with its own lags."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.n = int(random.integers(1, 7))
        self.q = int(random.integers(0, self.n + 1))
        self.lags = random.integers(-3, 4, self.n).tolist()
        self.rates = {
            "symbol_rate_hz": random.uniform(0.06, 0.2),
            "carrier_hz": random.uniform(-0.1, 0.1),
        }
        self.clock = {"gamma": random.uniform(0.1, 1), "seed": seed}
        points = random.normal(size=(5, 2)) @ [1, 1j]
        self.x = cthocs.simulate(
            points, LENGTH, pulse="rrc:0.8", cnr_db=15, seed=seed, **self.rates
        )

    def cumulants(self, x, lags=None, **changes):
        options = {"harmonics": 2, "false_alarm_probability": 1, **self.rates, **self.clock}
        return cthocs.cyclic_cumulants(x, self.n, self.q, lags or self.lags, **options | changes)


@pytest.fixture(params=range(12))
def case(request):
    return Case(request.param)


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=2e-3 * np.abs(expected).max())


def test_scale(case):
    gain = 10 ** case.random.uniform(-6, 6)
    assert_close(case.cumulants(gain * case.x).values, gain**case.n * case.cumulants(case.x).values)


def test_phase(case):
    turn = np.exp(1j * case.random.uniform(0, 7))
    expected = turn ** (case.n - 2 * case.q) * case.cumulants(case.x).values
    assert_close(case.cumulants(turn * case.x).values, expected)


def test_frequency_shift(case):
    shift_hz, signs = case.random.uniform(-0.3, 0.3), np.where(np.arange(case.n) < case.q, -1, 1)
    shifted = case.x * np.exp(2j * np.pi * shift_hz * np.arange(LENGTH))
    before = case.cumulants(case.x)
    after = case.cumulants(shifted, carrier_hz=case.rates["carrier_hz"] + shift_hz)
    np.testing.assert_allclose(after.cycle_hz, before.cycle_hz + signs.sum() * shift_hz, atol=1e-12)
    assert_close(after.values, before.values * np.exp(-2j * np.pi * shift_hz * signs @ case.lags))


def test_delay(case):
    delay = int(case.random.integers(1, 10**9))
    before, after = (case.cumulants(case.x, gamma=1, start_sample=start) for start in (0, delay))
    assert_close(after.values, before.values * np.exp(-2j * np.pi * before.cycle_hz * delay))


def test_delaying_the_signal_is_lengthening_every_lag(case):
    x = np.r_[case.x, np.zeros(12)]
    longer = [lag + 5 for lag in case.lags]
    assert_close(case.cumulants(np.roll(x, 5)).values, case.cumulants(x, longer).values)


@pytest.mark.parametrize("seed", range(6))
def test_cumulants_of_independent_signals_add_where_moments_do_not(seed):
    random = np.random.default_rng(seed)
    n, q = [(4, 0), (4, 2), (6, 3)][seed % 3]
    rates = {"symbol_rate_hz": random.uniform(0.1, 0.3), "carrier_hz": random.uniform(-0.1, 0.1)}
    one, other = (
        cthocs.simulate("bpsk", 2**17, pulse="rrc:0.8", phase_rad=phase, seed=2 * seed + k, **rates)
        for k, phase in enumerate(random.uniform(0, 0.4, 2))
    )
    parts = [
        cthocs.estimate(x, [(n, q)], gamma=0.5, **rates)[0].orders[0]
        for x in (one, other, one + other)
    ]

    def excess_in_errors(name):
        first, second, both = (getattr(part, name) for part in parts)
        return (np.abs(both.values - first.values - second.values) / both.standard_errors).max()

    assert excess_in_errors("cumulants") < 4
    assert excess_in_errors("moments") > 20


def test_chunking(case):
    spacing = int(case.random.integers(1, 4))
    options = {
        "window_length": int(case.random.integers(100, 3000)),
        "overlap": case.random.uniform(0, 0.6),
        "gamma": 0.25,
        "min_spacing": spacing,
    }
    options |= case.rates if case.n % 2 else {}
    orders = [(case.n, case.q, [lag / 2 for lag in case.lags])]
    estimator = cthocs.Estimator(orders, **options)
    pieces = np.split(case.x, np.sort(case.random.integers(0, LENGTH, 40)))
    windows = [window for piece in pieces for window in estimator.push(piece)] + estimator.finish()
    assert_same_windows(windows, cthocs.estimate(case.x, orders, **options))


def test_compress_then_read(case, tmp_path):
    cthocs.compress(case.x, tmp_path / "small", sample_rate_hz=1, lags=case.lags, **case.clock)
    indices, values = cthocs.open_recording(tmp_path / "small").read_kept(range(LENGTH))
    expected_indices, expected_values = cthocs.take_samples(case.x, lags=case.lags, **case.clock)
    np.testing.assert_array_equal(indices, expected_indices)
    np.testing.assert_array_equal(values, expected_values)


DEGENERATE = {
    "zeros": np.zeros(20_000),
    "constant": np.full(20_000, 3 - 1j),
    "huge constant": np.full(20_000, 3e38),
    "nan": np.full(20_000, np.nan),
    "inf": np.full(20_000, np.inf),
    "one impulse": np.eye(1, 20_000, 777)[0],
    "denormal noise": 1e-42 * noise(20_000),
    "mostly nan": np.where(np.arange(20_000) % 500, np.nan, noise(20_000)),
    **{f"{count} samples": noise(count) for count in (1, 2, 3, 7)},
}


@pytest.mark.parametrize(
    "options", [{}, {"gamma": 0.3, "front_end": "off"}, {"max_signals": 2}], ids=str
)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_input_gets_no_label(name, options):
    x = DEGENERATE[name].astype(np.complex64)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        reports = [cthocs.analyze(x, 1.0, **options)]
    run(source(x), analyzer := cthocs.analyzer(1e7, window_length=8192, **options))
    assert analyzer.skipped_windows() == 0
    for report in reports + analyzer.results():
        assert {signal.modulation for signal in report.signals} <= {"unknown"}


@pytest.mark.parametrize("method", ["likelihood", "paper"])
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_input_gets_no_confident_class(name, method):
    waveform = {"symbol_rate_hz": 0.1, "carrier_hz": 0.013, "pulse": "rrc:0.35", "amplitude": 1}
    decision = cthocs.Classifier(method=method, **waveform).classify(DEGENERATE[name])
    assert decision.modulation == "unknown" or decision.confidence < 0.9


@pytest.mark.parametrize("length", [63, 64, 65, 2000])
def test_a_little_noise_gets_no_label(length):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        assert cthocs.analyze(noise(length), 1.0).signals == []


def test_noise_where_a_signal_of_known_amplitude_should_be_is_unknown():
    classifier = cthocs.Classifier(symbol_rate_hz=0.1, carrier_hz=0, pulse="rc:0.3", amplitude=1)
    assert classifier.classify(noise(2000)).modulation == "unknown"
