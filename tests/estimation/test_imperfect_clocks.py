# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's faults, and the clock with a minimum spacing."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks, cthocs, gr
from helpers import RATES, assert_same_windows, noise, run, source, with_dropped_as_nan

pytestmark = pytest.mark.filterwarnings("ignore:without a front end, samples this far")

RATE_HZ = 48e3
CARRIER = cthocs.SignalModel(
    [1], sample_rate_hz=RATE_HZ, symbol_rate_hz=4800, carrier_hz=3000, pulse="rect"
)
FAULTS = {
    "carrier_drift_hz_per_s": 5,
    "symbol_rate_drift_hz_per_s": 2,
    "linewidth_hz": 1,
    "jitter_s": 2e-6,
}


def stray_phase_rad(length=100_000, **faults):
    return np.unwrap(np.angle(replace(CARRIER, **faults).samples(length) / CARRIER.samples(length)))


def test_carrier_drift():
    times_s = np.arange(100_000) / RATE_HZ
    np.testing.assert_allclose(
        stray_phase_rad(carrier_drift_hz_per_s=40), np.pi * 40 * times_s**2, atol=1e-3
    )


def test_symbol_rate_drift():
    steady = replace(CARRIER, modulation="qpsk", carrier_hz=0)
    symbols = steady.samples(120_000)[::10]
    times_s = np.arange(100_000) / RATE_HZ
    times_symbols = 4800 * times_s + 50 * times_s**2
    clear = np.abs(times_symbols % 1 - 0.5) > 0.01
    drifting = replace(steady, symbol_rate_drift_hz_per_s=100).samples(100_000)
    np.testing.assert_allclose(
        drifting[clear], symbols[np.rint(times_symbols[clear]).astype(int)], atol=1e-6
    )


@pytest.mark.parametrize("lag", [1, 30, 1500])
def test_phase_noise_walks_as_its_linewidth_says(lag):
    steps_rad = np.diff(stray_phase_rad(3_000_000, linewidth_hz=2)[::lag])
    assert np.mean(steps_rad**2) == pytest.approx(2 * np.pi * 2 * lag / RATE_HZ, rel=0.1)
    assert abs(np.corrcoef(steps_rad[1:], steps_rad[:-1])[0, 1]) < 0.07


def test_jitter_moves_the_carrier_and_the_pulses_alike():
    errors_s = stray_phase_rad(jitter_s=3e-6) / (2 * np.pi * 3000)
    assert errors_s.std() == pytest.approx(3e-6, rel=0.02)
    assert abs(np.corrcoef(errors_s[1:], errors_s[:-1])[0, 1]) < 0.02
    keyed = replace(CARRIER, modulation="bpsk", carrier_hz=0, pulse="rc:0.5")
    x, slopes = keyed.samples(100_000), np.gradient(keyed.samples(100_000)) * RATE_HZ
    moved = replace(keyed, jitter_s=3e-6).samples(100_000)
    assert np.std(moved - x - slopes * errors_s) < 0.1 * np.std(moved - x)


def test_pieces_of_an_imperfect_signal_join_exactly():
    model = replace(CARRIER, modulation="qpsk", snr_db=10, **FAULTS)
    whole = model.samples(5000, 10**9)
    np.testing.assert_array_equal(
        np.r_[model.samples(1234, 10**9), model.samples(3766, 10**9 + 1234)], whole
    )


@pytest.mark.parametrize("name", FAULTS)
def test_closed_forms_refuse_a_fault_and_the_simulator_a_wild_one(name):
    model = replace(CARRIER, **{name: FAULTS[name]})
    for refused in (
        lambda: model.cyclic_cumulant(4, 0),
        lambda: cthocs.cumulant_variance(model, 4, 0, 100),
        lambda: replace(CARRIER, **{name: np.nan}).samples(1),
    ):
        with pytest.raises(ValueError, match=name):
            refused()


def test_simulate_takes_the_faults(tmp_path):
    flags = "--carrier-drift 5 --symbol-rate-drift 2 --linewidth 1 --jitter 2e-6 --samples 999"
    subprocess.run(["cthocs", "simulate", tmp_path / "a.cf32", *flags.split()], check=True)
    expected = cthocs.simulate("qpsk", 999, sample_rate_hz=48e3, symbol_rate_hz=4800, **FAULTS)
    np.testing.assert_array_equal(np.fromfile(tmp_path / "a.cf32", np.complex64), expected)


SPACED = [(0.4, 2), (0.1, 3), (0.1, 8), (0.0001, 4096)]


@pytest.mark.parametrize(("gamma", "spacing"), SPACED)
def test_the_spaced_clock_follows_its_specification(gamma, spacing):
    length = round(20_000 / gamma)
    expected = []
    for trigger in cthocs.kept_indices(length, 1 / (1 / gamma - (spacing - 1)), 7).tolist():
        if not expected or trigger - expected[-1] >= spacing:
            expected.append(trigger)
    kept = cthocs.kept_indices(length, gamma, 7, min_spacing=spacing)
    assert kept.tolist() == expected
    assert np.diff(kept).min() in range(spacing, spacing + 2)
    assert len(kept) == pytest.approx(20_000, rel=0.02)


@pytest.mark.parametrize(("gamma", "spacing"), SPACED)
def test_the_spaced_clock_can_start_anywhere(gamma, spacing):
    span = round(50 / gamma)
    whole = cthocs.kept_indices(400 * span, gamma, 3, min_spacing=spacing)
    for start in np.random.default_rng(0).integers(0, 399 * span, 300).tolist():
        part = cthocs.kept_indices(span, gamma, 3, start, min_spacing=spacing)
        np.testing.assert_array_equal(part, whole[(whole >= start) & (whole < start + span)])


def test_the_spaced_clock_is_frozen():
    assert cthocs.kept_indices(75, 0.1, min_spacing=4).tolist() == [
        9,
        22,
        26,
        30,
        39,
        46,
        50,
        57,
        65,
        71,
    ]
    assert (cthocs.kept_indices(30, 0.25, 1, 2**40, min_spacing=3) - 2**40).tolist() == [
        2,
        6,
        9,
        12,
        20,
        24,
        27,
    ]


@pytest.mark.parametrize(
    ("gamma", "spacing"), [(0.1, 9), (1, 2), (0.1, 0), (1e-6, 5000), (0.1, 2.5)]
)
def test_a_spacing_that_leaves_no_room_is_refused(gamma, spacing):
    with pytest.raises(ValueError, match="min_spacing"):
        cthocs.kept_indices(100, gamma, min_spacing=spacing)


def test_every_way_keeps_the_same_samples(tmp_path):
    clock = {"gamma": 0.2, "seed": 4, "min_spacing": 3}
    x = cthocs.simulate("qpsk", 70_000, snr_db=20, **RATES)
    kept = cthocs.kept_indices(len(x), **clock)
    expected = cthocs.estimate(
        x[kept], [(4, 0)], indices=kept, start_sample=0, length=len(x), **RATES
    )
    x = with_dropped_as_nan(x, kept)
    assert_same_windows(cthocs.estimate(x, [(4, 0)], **clock, **RATES), expected)
    run(
        source(x, 999),
        chain := cthocs.cumulant_chain([(4, 0)], window_length=len(x), **clock, **RATES),
    )
    assert_same_windows(chain.results(), expected)
    run(
        cthocs.nu_clock(**clock),
        blocks.head(gr.sizeof_char, len(x)),
        ticks := blocks.vector_sink_b(),
    )
    np.testing.assert_array_equal(np.flatnonzero(ticks.data()), kept)

    cthocs.compress(x, tmp_path / "a", sample_rate_hz=1, **clock)
    run(source(x), cthocs.compressed_sink(tmp_path / "b", sample_rate_hz=1, **clock))
    report = cthocs.analyze(x, 1.0, front_end="off", **clock)
    assert [signal.modulation for signal in report.signals] == ["qpsk"]
    for name in "ab":
        fields = json.loads((tmp_path / f"{name}.sigmf-meta").read_text())["global"]
        assert (fields["cthocs:clock"], fields["cthocs:min_spacing"]) == ("spaced", 3)
        recording = cthocs.open_recording(tmp_path / name)
        assert_same_windows(list(cthocs.estimate_recording(recording, [(4, 0)], **RATES)), expected)
        assert cthocs.analyze(recording).signals == report.signals


def test_the_classifiers_read_only_what_the_spaced_clock_keeps():
    clock, known = {"gamma": 0.2, "seed": 4, "min_spacing": 3}, {"pulse": "rc:0.3", **RATES}
    x = cthocs.simulate("8psk", 3000, snr_db=3, **RATES)
    kept = cthocs.kept_indices(len(x), **clock)
    expected = cthocs.Classifier(**known).classify(x[kept], indices=kept)
    assert 0.25 < expected.confidence < 1  # So other samples would give other probabilities.
    assert cthocs.Classifier(**known).classify(x, **clock) == expected
    run(source(x), block := cthocs.classifier(window_length=len(x), **clock, **known))
    assert block.results()[0].probabilities == expected.probabilities


def test_a_setter_keeps_gamma_within_the_spacing():
    for block in (
        cthocs.nu_clock(0.1, min_spacing=4),
        cthocs.cumulant_chain([(2, 0)], gamma=0.1, min_spacing=4),
        cthocs.analyzer(1, gamma=0.1, min_spacing=4),
        cthocs.classifier(gamma=0.1, min_spacing=4, pulse="rect", **RATES),
        cthocs.packet_encoder(sample_rate_hz=1, gamma=0.1, min_spacing=4),
    ):
        with pytest.raises(ValueError, match=r"at most 0\.2,"):
            block.set_gamma(0.3)


def test_decimation_aliases_cycle_frequencies_and_the_random_clocks_do_not():
    length = 2**18
    x = cthocs.simulate("qpsk", length, symbol_rate_hz=0.137, pulse="rrc:0.5", snr_db=20)

    def rates(indices):
        lines = cthocs.cyclic_moments(
            x[indices], 2, 1, indices=indices, start_sample=0, length=length
        )
        return lines.cycle_hz[lines.cycle_hz > 0].round(4).tolist()

    assert rates(cthocs.kept_indices(length, 0.1)) == [0.137]
    assert rates(cthocs.kept_indices(length, 0.1, min_spacing=5)) == [0.137]
    assert {0.037, 0.063, 0.137, 0.163, 0.237} <= set(rates(np.arange(0, length, 10)))
    slower = cthocs.cyclic_moments(x[::10], 2, 1, sample_rate_hz=0.1)
    assert slower.cycle_hz.round(4).tolist() == [-0.037, 0, 0.037]


@pytest.mark.parametrize("front_end", ["off", "auto"])
@pytest.mark.parametrize(("gamma", "spacing"), [(0.4, 2), (0.2, 4), (0.1, 4), (0.14, 5)])
def test_the_spaced_clocks_images_are_no_signals_and_no_floor(gamma, spacing, front_end):
    x = cthocs.simulate("bpsk", 2**17, pulse="rrc:0.35", snr_db=20, **RATES)
    report = cthocs.analyze(x, 1.0, gamma=gamma, min_spacing=spacing, front_end=front_end)
    (signal,) = report.signals
    assert (signal.modulation, signal.carrier_hz, signal.power_db) == (
        "bpsk",
        pytest.approx(RATES["carrier_hz"], abs=1e-5),
        pytest.approx(0, abs=0.7),
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_symbol_as_short_as_the_spacing_needs_the_front_end(seed):
    x = cthocs.simulate(
        "qpsk", 200_000, pulse="rrc:0.35", symbol_rate_hz=0.137, snr_db=18, seed=seed
    )
    clock = {"gamma": 0.08, "min_spacing": 7, "seed": seed}
    assert [signal.modulation for signal in cthocs.analyze(x, 1.0, **clock).signals] == ["qpsk"]
    with pytest.warns(UserWarning, match=r"faster than about 0\.1 Bd"):
        report = cthocs.analyze(x, 1.0, front_end="off", **clock)
    assert {signal.modulation for signal in report.signals} <= {"unknown"}


def test_noise_under_the_spaced_clock_gets_no_name():
    for seed in range(8):
        report = cthocs.analyze(noise(2**15, seed), 1.0, gamma=0.1, min_spacing=8, front_end="off")
        assert report.signals == []
