# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import cthocs
from gnuradio.cthocs.recordings.file_names import hints_in
from helpers import noise


@pytest.mark.parametrize(
    ("name", "sample_format", "rate_hz", "frequency_hz"),
    [
        ("2024-01-02_03-04-05_1000000SPS_137900000Hz.s16", "cs16", 1e6, 137.9e6),
        ("2024-01-02_03-04-05-678_6000000SPS_1701300000Hz.f32", "cf32", 6e6, 1701.3e6),
        ("2024-01-02_03-04-05_48000SPS_7100000Hz.cs8", "cs8", 48e3, 7.1e6),
        ("name-f4.339200e+08-s1.000000e+06-t20240102030405.cfile", "cf32", 1e6, 433.92e6),
        ("sigdigger_20240102_030405Z_1000000_433920000_float32_iq.raw", "cf32", 1e6, 433.92e6),
        ("sigdigger_250000_868000000_float32_iq.raw", "cf32", 250e3, 868e6),
        ("gqrx_20240102_030405_145825000_1800000_fc (2).raw", "cf32", 1.8e6, 145.825e6),
        ("g003-868.3M-1024k.cu8", "cu8", 1024e3, 868.3e6),
        ("g005_433.92M_250k (1).cu8", "cu8", 250e3, 433.92e6),
        ("Copy of g005_433,92M_250K - Copy.CU8", "cu8", 250e3, 433.92e6),
        ("001_433M_250k.cu8", "cu8", 250e3, 433e6),
        ("rtl_433_868M_250k.cu8", "cu8", 250e3, 868e6),
        ("test_2_915M_250k.cu8", "cu8", 250e3, 915e6),
        ("20240102_868M_1000k.cu8", "cu8", 1e6, 868e6),
        ("meter_868.625M_2M4.cu8", "cu8", 2.4e6, 868.625e6),
        ("adsb_1090MHz_2.4Msps_cu8.bin", "cu8", 2.4e6, 1090e6),
        ("2024-01-02-03-04-05_hackrf_433920000Hz_2000000Sps.iq", "cs8", 2e6, 433.92e6),
        ("20240102-030405_roof_RTLSDR_145MHz_1MSps.iq", "cu8", 1e6, 145e6),
        ("usrp_fc2.45G_fs20M.sc16.dat", "cs16", 20e6, 2.45e9),
        ("rx_freq_433920000_samp_rate_2e6.cf32", "cf32", 2e6, 433.92e6),
        ("HackRF_20240102_030405Z_433920kHz_IQ.wav", None, None, 433.92e6),
        ("SDRconnect_IQ_20240102_030405_7100000HZ.wav", None, None, 7.1e6),
        ("02-Jan-2024 030405.000 7.100MHz.wav", None, None, 7.1e6),
        ("baseband_433920000Hz_03-04-05_02-01-2024.wav", None, None, 433.92e6),
        ("20240102T030405Z_7020000_iq.wav", None, None, 7.02e6),
        ("20240102T030405Z_77500_DL0ABC_iq.wav", None, None, 77.5e3),
        ("kiwi.local_2024-01-02T03_04_05Z_7020.00_iq.wav", None, None, 7.02e6),
        ("doorbell_433.92MHz.cs8", "cs8", None, 433.92e6),
        # These numbers are neither the rate nor the tuning, or may not be.
        ("qpsk_8sps.cf32", "cf32", None, None),
        ("bpsk_100ksps_1msps.cf32", "cf32", None, None),
        ("lte_30.72MHz.cs16", "cs16", None, None),
        ("wifi_bw_80MHz.cs16", "cs16", None, None),
        ("fsk_symbol_rate_9600.s16", "s16", None, None),
        ("tone_1000Hz.wav", None, None, None),
        ("complex_scene.bin", None, None, None),
    ],
)
def test_what_a_name_tells(name, sample_format, rate_hz, frequency_hz):
    hints = hints_in(Path(name))
    assert (hints.sample_format, hints.rate_hz) == (sample_format, rate_hz)
    assert (hints.frequency_hz, hints.doubt) == (frequency_hz, None)


@pytest.mark.parametrize(
    ("name", "frequency_hz"),
    [("g007_433_92M_250k", 433.92e6), ("7_074M_250k", 7.074e6), ("door_12_868M_250k", 868e6)],
)
def test_an_underscore_that_may_be_a_decimal_point(tmp_path, recwarn, name, frequency_hz):
    noise(100).tofile(path := tmp_path / f"{name}.cf32")
    assert cthocs.open_recording(path, frequency_hz=1e8).sample_rate_hz == 250e3
    assert not recwarn
    with pytest.warns(UserWarning, match="may mean"):
        assert cthocs.open_recording(path).captures[0].frequency_hz == frequency_hz


def test_a_name_gives_the_rate_of_an_array_but_not_the_tuning_of_audio(tmp_path):
    np.save(tmp_path / "a_433.92M_250k.npy", noise(100))
    assert cthocs.open_recording(tmp_path / "a_433.92M_250k.npy").sample_rate_hz == 250e3
    soundfile.write(path := tmp_path / "20240102_030405_48kHz.wav", noise(100).real / 8, 48000)
    assert cthocs.open_recording(path).captures[0].frequency_hz is None


def test_metadata_beside_a_raw_file_outranks_its_name(cli):
    noise(3000).tofile("a_2Msps.cf32")
    assert cli("analyze a_2Msps.cf32 --rate 3M --annotate").status == 0
    assert cthocs.open_recording("a_2Msps.cf32").sample_rate_hz == 3e6
