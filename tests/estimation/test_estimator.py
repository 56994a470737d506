# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess

import numpy as np
import pytest
from gnuradio import cthocs
from helpers import RATES, assert_same_windows, noise, with_dropped_as_nan

ORDERS = [(4, 0), (4, 2, [0, 3, -2, 1.5])]
MODES = pytest.mark.parametrize("known", [RATES, {}], ids=["known", "search"])


@pytest.fixture(scope="module")
def signal():
    return cthocs.simulate("bpsk", 50_000, cnr_db=15, **RATES)


@MODES
@pytest.mark.parametrize("piece", [1, 7, 4096, 17_001])
def test_pieces_of_any_size_give_the_same_bits(signal, known, piece):
    options = {"gamma": 0.3, "window_length": 12_000, "overlap": 0.25, **known}
    estimator = cthocs.Estimator(ORDERS, **options)
    windows = [
        w for i in range(0, len(signal), piece) for w in estimator.push(signal[i : i + piece])
    ]
    assert_same_windows(windows + estimator.finish(), cthocs.estimate(signal, ORDERS, **options))


@MODES
def test_nan_in_dropped_samples_changes_nothing(signal, known):
    orders = [(4, 0), (6, 3), (2, 1, [0, 5])]
    kept = cthocs.kept_indices(len(signal), 0.1, 2)
    damaged = with_dropped_as_nan(signal, np.union1d(kept, kept[kept >= 5] - 5))
    clean, actual = (
        cthocs.estimate(x, orders, gamma=0.1, seed=2, **known) for x in (signal, damaged)
    )
    assert_same_windows(actual, clean)


@MODES
def test_kept_samples_that_are_not_finite_are_left_out_and_counted(signal, known):
    x = signal.copy()
    x[[0, 777, -1]] = np.nan, complex(1, np.inf), -np.inf
    (window,) = cthocs.estimate(x, [(4, 0)], **known)
    good = np.flatnonzero(np.isfinite(x))
    (expected,) = cthocs.estimate(
        x[good], [(4, 0)], indices=good, start_sample=0, length=len(x), **known
    )
    assert (window.samples_used, window.samples_invalid) == (len(x) - 3, 3)
    np.testing.assert_array_equal(
        window.orders[0].cumulants.values, expected.orders[0].cumulants.values
    )


@MODES
def test_indices_and_values_give_what_the_clock_gives(signal, known):
    indices, values = cthocs.take_samples(signal, 0.2, 9, lags=cthocs.channel_lags(ORDERS))
    options = {"window_length": 20_000, "start_sample": 0, **known}
    assert_same_windows(
        cthocs.estimate(values, ORDERS, indices=indices, length=len(signal), **options),
        cthocs.estimate(signal, ORDERS, gamma=0.2, seed=9, **options),
    )


def test_one_channel_serves_integer_lags_where_its_samples_coincide():
    model = cthocs.SignalModel("qpsk", **RATES)
    indices, values = cthocs.take_samples(model.samples(2**19), 0.4)
    (window,) = cthocs.estimate(values, [(4, 0, [1, 4, 1, 4])], indices=indices, **RATES)
    assert window.samples_used == pytest.approx(0.16 * 2**19, rel=0.02)
    expected = model.cyclic_cumulant(4, 0, [1, 4, 1, 4])
    assert window.orders[0].cumulants.at(model.cycle_hz(4, 0)) == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(
    ("length", "overlap", "spans"),
    [
        (300, 0, [(0, 100), (100, 100), (200, 100)]),
        (201, 0, [(0, 100), (100, 100), (200, 1)]),
        (40, 0.5, [(0, 40)]),
        (150, 0.5, [(0, 100), (50, 100)]),
        (160, 0.5, [(0, 100), (50, 100), (100, 60)]),
    ],
)
def test_windows_cover_the_stream(length, overlap, spans):
    x = noise(length)
    windows = cthocs.estimate(x, [(2, 1)], window_length=100, overlap=overlap)
    assert [(window.start_sample, window.length) for window in windows] == spans
    for window, (start, count) in zip(windows, spans, strict=True):
        assert window.partial == (count < 100)
        power = np.mean(np.abs(x[start : start + count]) ** 2)
        assert window.orders[0].moments.at(0) == pytest.approx(power, rel=1e-5)


def test_a_gap_of_any_length_is_one_empty_result():
    windows = cthocs.estimate([1, 1], [(2, 1)], indices=[0, 10**15], window_length=100)
    summary = [(w.start_sample, w.length, w.samples_used) for w in windows]
    assert summary == [(0, 100, 1), (100, 10**15 - 100, 0), (10**15, 1, 1)]


@MODES
@pytest.mark.parametrize("scale", [1e-30, 1e-6, 32768, 1e30])
def test_any_input_scale(signal, known, scale):
    unit, scaled = (cthocs.cyclic_cumulants(x, 8, 4, **known) for x in (signal, signal * scale))
    assert scaled.at(0) / scale**8 == pytest.approx(unit.at(0), rel=1e-4)


@pytest.mark.parametrize(
    ("known", "order"), [(RATES, (8, 0)), ({}, (1, 0))], ids=["known", "search"]
)
def test_sums_and_phases_hold_over_the_longest_window(known, order):
    tone = (32768 * np.exp(2j * np.pi * RATES["carrier_hz"] * np.arange(2**24) + 0.1j)).astype("c8")
    lines = cthocs.cyclic_moments(tone, *order, **known)
    expected = (32768 * np.exp(0.1j)) ** order[0]
    assert lines.at(order[0] * RATES["carrier_hz"]) == pytest.approx(
        expected, rel=1e-5 if known else 1e-3
    )


@MODES
@pytest.mark.parametrize("x", [np.zeros(500), np.ones(500), [1j], [1, 2, 3], [1e-45, 0, 3e38]])
@pytest.mark.parametrize("taper", ["rectangular", "hann"])
def test_degenerate_input_gives_finite_results(known, x, taper):
    (window,) = cthocs.estimate(x, [(8, 4), (3, 0)], taper=taper, spectrum_bins=16, **known)
    assert len(window.orders[0].cumulants) > 0
    for result in window.orders:
        assert np.isfinite(result.cumulants.values).all()
        assert np.isfinite(result.spectrum.magnitude_db).all()


@MODES
def test_one_order_does_not_change_another(signal, known):
    alone = cthocs.estimate(signal, [(6, 3)], gamma=0.2, **known)[0]
    together = cthocs.estimate(signal, [(4, 0), (6, 3), (4, 2), (8, 1)], gamma=0.2, **known)[0]
    np.testing.assert_allclose(
        together.order(6, 3).cumulants.values, alone.order(6, 3).cumulants.values, rtol=1e-12
    )


def test_only_a_finished_window_allocates():
    program = os.path.join(os.environ.get("CTHOCS_BUILD_DIR", ""), "tests/native/count_allocations")
    if not os.path.exists(program):
        pytest.skip("CTHOCS_BUILD_DIR does not name a build with CTHOCS_BUILD_TESTS")
    between_windows, at_windows = map(int, subprocess.check_output([program]).split())
    assert between_windows == 0
    assert at_windows > 0


@pytest.mark.parametrize("name", ["a.cs16", "a.cu8", "a.s16", "a.cf64"])
def test_gathering_before_converting_changes_nothing(tmp_path, name):
    part = {"cs16": "<i2", "cu8": "u1", "s16": "<i2", "cf64": "<f8"}[name[2:]]
    (20 * noise(300_000).view(np.float32) + 127 * (part == "u1")).astype(part).tofile(
        tmp_path / name
    )
    recording = cthocs.open_recording(tmp_path / name, 1.0)
    job = {"gamma": 0.1, "seed": 3, "window_length": 110_000, **RATES}
    expected = cthocs.estimate(recording.read(0, recording.length), [(4, 2)], **job)
    assert_same_windows(list(cthocs.estimate_recording(recording, [(4, 2)], **job)), expected)


def test_a_long_window_is_summed_accurately():
    x = np.full(2**23, 0.7 + 0.1j, np.complex64)
    lines = cthocs.cyclic_moments(x, 4, 2, symbol_rate_hz=0.1, carrier_hz=0, harmonics=0)
    assert lines.at(0) == pytest.approx(0.25, rel=3e-6)


@pytest.mark.parametrize("offset", [0, 0.5])
def test_asking_for_an_odd_order_too_changes_no_even_one(offset):
    """Without one, the odd products are passed over until one of them has a line."""
    x = cthocs.simulate("bpsk", 200_000, snr_db=10, symbol_rate_hz=0.1) + offset
    job = {"symbol_rate_hz": 0.1, "carrier_hz": 0, "gamma": 0.2, "window_length": 5000}
    even = [(4, 0), (6, 3)]
    alone, with_odd = (cthocs.estimate(x, even + odd, **job) for odd in ([], [(3, 1)]))
    for first, second in zip(alone, with_odd, strict=True):
        for a, b in zip(first.orders, second.orders[:2], strict=True):
            np.testing.assert_array_equal(a.cumulants.values, b.cumulants.values)
            np.testing.assert_array_equal(a.cumulants.standard_errors, b.cumulants.standard_errors)


@pytest.mark.parametrize("known", [RATES, {}])
def test_silence_has_no_detected_line(known):
    (window,) = cthocs.estimate(np.zeros(5000), [(2, 1), (4, 2)], **known)
    assert not any(order.detected.any() for order in window.orders)
