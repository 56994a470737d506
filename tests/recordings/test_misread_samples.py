# SPDX-License-Identifier: GPL-3.0-or-later
"""Interleaved pairs, the wrong signedness, I = Q and a skew: each gets a warning."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest
from foreign_files import integer_pairs
from gnuradio import cthocs
from helpers import noise, read_all
from scipy.io import savemat

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def signal(carrier=0.14, modulation="qpsk", snr_db=20, peak=0.5, **model):
    rates = {"symbol_rate_hz": 0.11, "carrier_hz": carrier}
    x = cthocs.simulate(modulation, 16_000, snr_db=snr_db, **rates, **model)
    return (x * (peak / np.abs(x).max())).astype(np.complex64)


def stored(x, name):
    part = {"f32": "<f4", "s16": "<i2", "s8": "i1", "u8": "u1"}[name]
    if name == "f32":
        return x.view(part)
    bits = 8 * np.dtype(part).itemsize
    return integer_pairs(x + (1 + 1j) * (127.5 / 128) * (name == "u8"), bits, part).ravel()


@pytest.mark.parametrize("name", ["f32", "s16", "s8", "u8"])
@pytest.mark.parametrize("stem", ["2024-01-02_03-04-05_1000000SPS_137900000Hz", "my_IQ"])
def test_a_name_that_says_pairs(stem, name):
    stored(signal(), name).tofile(f"{stem}.{name}")
    recording = cthocs.open_recording(f"{stem}.{name}", 1)
    np.testing.assert_allclose(read_all(recording), signal(), atol=0.006)


@pytest.mark.parametrize("carrier", [0, 0.01, -0.14, 0.3])
@pytest.mark.parametrize("name", ["f32", "s16", "u8"])
def test_pairs_in_a_real_format_get_a_warning(name, carrier):
    stored(signal(carrier), name).tofile(f"a.{name}")
    with pytest.warns(UserWarning, match=f"interleaved.*--format c{name}"):
        assert cthocs.open_recording(f"a.{name}", 1).is_real
    assert cthocs.open_recording(f"a.{name}", 1, name).is_real


@pytest.mark.parametrize("suffix", ["npy", "mat", "txt"])
def test_pairs_in_a_vector(suffix):
    savers = {"npy": np.save, "mat": lambda p, a: savemat(p, {"x": a}), "txt": np.savetxt}
    savers[suffix](f"a.{suffix}", signal().view("f4"))
    with pytest.warns(UserWarning, match="interleaved"):
        assert cthocs.open_recording(f"a.{suffix}", 1).is_real
    np.testing.assert_array_equal(
        read_all(cthocs.open_recording(f"a.{suffix}", 1, "cf32")), signal()
    )


def test_real_samples_under_a_name_that_says_pairs():
    signal().real.tofile("iq_demodulated.f32")
    with pytest.warns(UserWarning, match="look real"):
        assert cthocs.open_recording("iq_demodulated.f32", 1).is_real
    np.save("a.npy", signal().real)
    with pytest.warns(UserWarning, match="look real"):
        assert not cthocs.open_recording("a.npy", 1, "cf32").is_real


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "ook"])
@pytest.mark.parametrize("snr_db", [None, 3, 30])
def test_clean_signals_get_no_warning(modulation, snr_db):
    for carrier in (0, 0.02, 0.125, 0.25, 0.31, 0.4):
        x = signal(carrier, modulation, snr_db, peak=0.99, phase_rad=0.3)
        for name in ("f32", "s8", "u8"):
            stored(x, name).tofile(f"a.c{name}")
            recording = cthocs.open_recording(f"a.c{name}", 1)
            np.testing.assert_allclose(read_all(recording), x, atol=0.006)
        x.real.tofile("a.f32")
        assert cthocs.open_recording("a.f32", 1).is_real


def test_real_fsk_around_a_quarter_of_the_rate_gets_no_warning():
    bits = np.random.default_rng(0).choice([-1, 1], 200).repeat(176)
    np.cos(2 * np.pi * np.cumsum(0.25 + 0.0106 * bits)).astype("f4").tofile("a.f32")
    assert cthocs.open_recording("a.f32", 8000).is_real


@pytest.mark.parametrize("peak", [0.03, 0.3, 0.6, 0.95])
@pytest.mark.parametrize(("name", "read_as"), [("s8", "cu8"), ("u8", "cs8"), ("s16", "cu16")])
def test_the_wrong_signedness_at_any_level(name, read_as, peak):
    stored(signal(peak=peak), name).tofile(f"a.{read_as}")
    with pytest.warns(UserWarning, match=f"signed.*--format c{name}"):
        cthocs.open_recording(f"a.{read_as}", 1)


def test_clipping_is_not_taken_for_the_wrong_signedness():
    for x in (signal(peak=4), 2 * noise(16_000)):
        np.clip(x.view("f4") * 128 + 128, 0, 255).astype("u1").tofile("a.cu8")
        assert cthocs.open_recording("a.cu8", 1).length == 16_000


@pytest.mark.parametrize("q", [1j, -1j])
def test_i_and_q_that_are_the_same(cli, q):
    (x := signal().real * np.complex64(1 + q)).tofile("a.cf32")
    outcome = cli("analyze a.cf32 --rate 1 --json")
    (found,) = outcome.records[0]["signals"]
    assert (found["modulation"], found["carrier_hz"]) == ("qpsk", pytest.approx(0.14, abs=1e-4))
    assert "same values" in outcome.err
    np.testing.assert_array_equal(read_all(cthocs.open_recording("a.cf32", 1, repair_iq=False)), x)


@pytest.mark.parametrize(
    ("x", "cause"),
    [(signal(0).real * (1 + 1j), "same values"), (signal().real, "Q holds no signal")],
    ids=["I = Q at 0 Hz", "no Q"],
)
def test_a_fault_that_is_only_named(x, cause):
    x.astype(np.complex64).tofile("a.cf32")
    with pytest.warns(UserWarning, match=cause):
        np.testing.assert_array_equal(read_all(cthocs.open_recording("a.cf32", 1)), x)


@pytest.mark.parametrize("carrier", [0.04, -0.14, 0.25, 0.37])
@pytest.mark.parametrize("late", "IQ")
def test_a_skew_of_one_sample_is_removed(late, carrier):
    x = signal(carrier)
    skewed = x.real[1:] + 1j * x.imag[:-1] if late == "Q" else x.real[:-1] + 1j * x.imag[1:]
    skewed.astype(np.complex64).tofile("a.cf32")
    with pytest.warns(UserWarning, match=f"{late} lags"):
        recording = cthocs.open_recording("a.cf32", 1)
    np.testing.assert_array_equal(read_all(recording)[1:], x[1:-1])
    np.testing.assert_array_equal(recording.read(500, 9), x[500:509])


def test_a_skew_in_a_pipe_and_the_flag_that_keeps_it(cli, monkeypatch):
    x = signal()
    Path("a.cf32").write_bytes((x.real[1:] + 1j * x.imag[:-1]).astype(np.complex64).tobytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.FileIO("a.cf32")))
    outcome = cli("analyze - --format cf32 --rate 1 --json")
    assert [s["carrier_hz"] for s in outcome.records[0]["signals"]] == pytest.approx([0.14], 1e-3)
    assert "skew" in outcome.err
    assert cli("compress a.cf32 b --rate 1 --no-iq-repair").err == ""
    assert Path("b.sigmf-data").read_bytes() == Path("a.cf32").read_bytes()
