# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import cthocs
from helpers import RATES, noise

KINDS = ["cell_averaging", "order_statistic"]


@pytest.fixture(scope="module")
def long_noise():
    return noise(2**23, seed=11)


@pytest.mark.parametrize("gamma", [1, 0.1, 0.01])
@pytest.mark.parametrize("cfar", KINDS)
@pytest.mark.parametrize(("n", "taper"), [(2, "rectangular"), (4, "rectangular"), (2, "hann")])
def test_false_alarm_rate_of_the_search(long_noise, gamma, cfar, n, taper):
    options = {"cfar": cfar, "taper": taper, "false_alarm_probability": 2e-4}
    x = long_noise[: 2**20]
    windows = cthocs.estimate(
        x, [(n, 0)], gamma=gamma, window_length=2**18, max_peaks=256, **options
    )
    alarms = sum(window.orders[0].detected.sum() for window in windows)
    assert 0.5 < alarms / len(x) / 2e-4 < 2


@pytest.mark.parametrize("gamma", [1, 0.1, 0.01])
@pytest.mark.parametrize("cfar", KINDS)
@pytest.mark.parametrize(("n", "taper"), [(2, "rectangular"), (4, "rectangular"), (2, "hann")])
def test_false_alarm_rate_at_known_frequencies(long_noise, gamma, cfar, n, taper):
    options = {"cfar": cfar, "taper": taper, "false_alarm_probability": 0.02, "harmonics": 32}
    windows = cthocs.estimate(
        long_noise, [(n, 0)], gamma=gamma, window_length=2**16, **options, **RATES
    )
    assert 0.5 < np.mean([window.orders[0].detected for window in windows]) / 0.02 < 2


def test_false_alarm_rate_on_the_coloured_floor_of_a_signal():
    x = cthocs.simulate("qpsk", 2**20, cnr_db=20, **RATES)
    windows = cthocs.estimate(
        x, [(2, 0)], window_length=2**17, false_alarm_probability=2e-4, max_peaks=256
    )
    assert 0.5 < sum(window.orders[0].detected.sum() for window in windows) / len(x) / 2e-4 < 2


def test_order_statistic_finds_a_weak_line_beside_a_strong_one():
    times = np.arange(8192) / 8192
    x = noise(8192) + 10 * np.exp(2j * np.pi * 100 * times) + 0.3 * np.exp(2j * np.pi * 108 * times)
    found = {cfar: cthocs.cyclic_moments(x, 1, 0, sample_rate_hz=8192, cfar=cfar) for cfar in KINDS}
    assert len(found["cell_averaging"]) == 1
    np.testing.assert_allclose(found["order_statistic"].cycle_hz, [100, 108], atol=0.5)


@pytest.mark.parametrize("frequency", [0, 0.125, 0.123456, -0.49999, 0.5])
def test_a_clean_tone_is_one_line(frequency):
    x = 3 * np.exp(2j * np.pi * frequency * np.arange(10_007) + 1j)
    lines = cthocs.cyclic_moments(x, 1, 0)
    assert len(lines) == 1
    assert lines.at(frequency) == pytest.approx(3 * np.exp(1j), rel=2e-3)


def test_a_comb_keeps_its_strongest_lines_and_says_so():
    x = np.tile(noise(500), 128)
    (window,) = cthocs.estimate(x, [(1, 0), (6, 3)], max_peaks=20)
    strongest = np.sort(np.abs(np.fft.fft(x[:500])))[-20:] / 500
    np.testing.assert_allclose(
        np.sort(np.abs(window.orders[0].moments.values)), strongest, rtol=1e-3
    )
    assert window.peaks_dropped >= 480


@pytest.mark.parametrize("known", [RATES, {}], ids=["known", "search"])
def test_mean_power_is_a_line_even_in_a_short_burst(known):
    x = np.zeros(2**15, np.complex64)
    x[:200] = noise(200)
    assert cthocs.estimate(x, [(2, 1)], **known)[0].orders[0].time_varying_moment(0).real > 0
