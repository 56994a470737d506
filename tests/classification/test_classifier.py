# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import cthocs
from gnuradio.cthocs import _native
from gnuradio.cthocs.classification.periodic_mean import log_periodic_mean
from helpers import RATES, noise, with_dropped_as_nan
from scipy.special import i0e

OWN_CLASSES = {"4pam": [-3, -1, 1, 3], "tripod": [0, 1, 1j, -1 - 1j], "plain": "qpsk", "ook": "ook"}


def decide(classes, trials, length, gamma, *, tell_amplitude=True, cnr_db, **waveform):
    """The confidences, and which decisions were right."""
    known = {"pulse": "rc:0.3", **RATES, **waveform}
    named = classes if isinstance(classes, dict) else {name: name for name in classes}
    classifier = cthocs.Classifier(
        classes=classes, amplitude=1 if tell_amplitude else None, **known
    )
    results = []
    for seed in range(trials):
        sent = list(named)[seed % len(named)]
        phase_rad, delay_symbols = np.random.default_rng(seed).uniform(0, 7, 2)
        draws = {"phase_rad": phase_rad, "delay_symbols": delay_symbols, "seed": seed}
        x = cthocs.simulate(named[sent], length, cnr_db=cnr_db, **known, **draws)
        decision = classifier.classify(x, gamma=gamma, seed=seed)
        results.append((decision.confidence, decision.modulation == sent))
    return np.transpose(results)


@pytest.mark.parametrize("tell_amplitude", [True, False])
@pytest.mark.parametrize(
    ("classes", "length", "gamma", "waveform"),
    [
        (OWN_CLASSES, 4000, 0.2, {"pulse": "rrc:0.2", "cnr_db": 6}),
        (("16qam", "64qam", "256qam"), 8000, 0.5, {"pulse": "rrc:0.5", "cnr_db": 22}),
        (cthocs.PAPER_CLASSES, 3000, 1, {"pulse": "rect", "symbol_rate_hz": 0.45, "cnr_db": 12}),
        (cthocs.PAPER_CLASSES, 200_000, 0.01, {"symbol_rate_hz": 0.011, "cnr_db": 10}),
        (cthocs.PAPER_CLASSES, 500, 1, {"cnr_db": None}),
    ],
)
def test_any_classes_pulse_length_and_gamma(classes, length, gamma, waveform, tell_amplitude):
    _, is_right = decide(classes, 12, length, gamma, tell_amplitude=tell_amplitude, **waveform)
    assert is_right.all()


@pytest.mark.parametrize("modulation", cthocs.PAPER_CLASSES)
def test_a_noiseless_signal_at_every_phase(modulation):
    classifier = cthocs.Classifier(pulse="rect", amplitude=1, **RATES)
    x = cthocs.simulate(modulation, 2000, pulse="rect", **RATES)
    turned = (x * np.exp(1j * phase_rad) for phase_rad in np.linspace(0, np.pi / 2, 33))
    assert {classifier.classify(samples).modulation for samples in turned} == {modulation}


@pytest.mark.parametrize(
    ("length", "gamma", "waveform"),
    [(2000, 0.1, {"cnr_db": 0}), (800, 0.04, {"cnr_db": 9, "symbol_rate_hz": 0.37})],
    ids=["noisy", "sparse"],
)
def test_confidence_is_the_chance_of_being_right(length, gamma, waveform):
    confidences, is_right = decide(cthocs.PAPER_CLASSES, 240, length, gamma, **waveform)
    for half in np.split(np.argsort(confidences), 2):
        stated = confidences[half]
        scatter = np.sqrt(np.sum(stated * (1 - stated)))
        assert abs(is_right[half].sum() - stated.sum()) < 3 * scatter + 1
    assert 0.5 < confidences.mean() < 0.9


@pytest.mark.parametrize("method", ["likelihood", "paper"])
def test_only_kept_samples_count(method):
    x = cthocs.simulate("16qam", 5000, cnr_db=0, **RATES)
    classifier = cthocs.Classifier(pulse="rc:0.3", amplitude=1, method=method, **RATES)
    indices, values = cthocs.take_samples(x, 0.1, 3)
    expected = classifier.classify(x, gamma=0.1, seed=3)
    assert classifier.classify(with_dropped_as_nan(x, indices), gamma=0.1, seed=3) == expected
    assert classifier.classify(values, indices=indices) == expected
    assert sum(expected.probabilities.values()) == pytest.approx(1)


@pytest.mark.parametrize("amplitude", [1, None])
@pytest.mark.parametrize("x", [noise(1), noise(3), noise(20_000)], ids=len)
def test_what_shows_no_class_gets_no_confident_label(x, amplitude):
    classifier = cthocs.Classifier(pulse="rc:0.3", amplitude=amplitude, **RATES)
    if len(x) > 100 and amplitude:
        x = 10 * x
    decision = classifier.classify(x)
    assert decision.modulation == "unknown" or decision.confidence < 0.9


@pytest.mark.parametrize("value", [0, np.nan])
def test_nothing_is_unknown(value):
    classifier = cthocs.Classifier(pulse="rect", **RATES)
    assert classifier.classify(np.full(100, value)).modulation == "unknown"


@pytest.mark.parametrize("pulse", ["rect", "rrc:0.6"])
def test_banded_symbol_estimate_is_the_dense_one(pulse):
    times = np.sort(np.random.default_rng(1).uniform(0, 40, 90))
    values, delay, ratio = noise(90), 0.3, 0.4
    estimator = _native.SymbolEstimator(cthocs.Pulse.parse(pulse).native(), times, values)
    symbols = estimator.symbols(delay, ratio)

    first, last = np.floor(times[[0, -1]] - delay)
    reach = (len(symbols.values) - (last - first)) / 2
    distances = np.subtract.outer(times - delay, np.arange(first + 1 - reach, last + 1 + reach))
    weights = cthocs.Pulse.parse(pulse)(distances) * (np.abs(distances) < reach)
    covariance = weights @ weights.T + ratio * np.eye(90)
    solved = np.linalg.solve(covariance, values)
    expected_fit = np.linalg.slogdet(covariance)[1], np.vdot(values, solved).real
    np.testing.assert_allclose(estimator.fit(delay, ratio), expected_fit, rtol=1e-3)

    learnt = np.diag(weights.T @ np.linalg.solve(covariance, weights))
    seen = learnt > 0.1
    expected = (weights.T @ solved)[seen] / learnt[seen]
    np.testing.assert_allclose(symbols.values[seen], expected, atol=1e-3)
    np.testing.assert_allclose(symbols.variances[seen], 1 / learnt[seen] - 1, rtol=1e-3)


@pytest.mark.usefixtures("instruction_set")
def test_symbol_likelihood_is_the_mixture_over_the_gaussian():
    estimator = _native.SymbolEstimator(cthocs.Pulse("rect").native(), np.arange(333), noise(333))
    symbols, distortion = estimator.symbols(0, 0.05), 0.01
    points = cthocs.constellation("16qam")
    actual = _native.SymbolLikelihood(symbols, 1.0, distortion).log_ratio(points, 0.2)

    def density(error, variance):
        return np.exp(-(np.abs(error) ** 2) / variance) / variance

    seen = symbols.variances < 20
    values, variances = symbols.values[seen], symbols.variances[seen]
    centres = points[:, None] * np.exp(0.2j) * (1 - distortion) ** 0.5
    mixture = density(values - centres, variances + distortion).mean(axis=0)
    ratios = 0.999 * mixture / density(values, 1 + variances) + 0.001
    assert actual == pytest.approx(np.log(ratios).sum(), abs=0.01)


@pytest.mark.parametrize("sharpness", [0, 2, 50, 5000])
@pytest.mark.parametrize("peak", [0, 0.3, 0.97])
def test_periodic_mean_of_a_peak_of_any_width(sharpness, peak):
    actual = log_periodic_mean(lambda x: sharpness * (np.cos(2 * np.pi * (x - peak)) - 1), 8)
    assert actual == pytest.approx(np.log(i0e(sharpness)), abs=0.2)
