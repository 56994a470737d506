# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
import soundfile
from gnuradio import cthocs
from helpers import noise

X = noise(1000) / 8


def read_all(recording):
    return recording.read(0, recording.length)


@pytest.mark.parametrize("name", ["a.cf32", "a.CFILE", "a.fc32", "a.complex"])
def test_raw_samples_by_suffix(tmp_path, name):
    X.tofile(tmp_path / name)
    recording = cthocs.open_recording(tmp_path / name, 2e6)
    assert (recording.sample_rate_hz, recording.length, recording.is_real) == (2e6, 1000, False)
    np.testing.assert_array_equal(recording.read(990, 10), X[990:])


def test_a_trailing_part_of_a_sample_is_left_out_with_a_warning(tmp_path):
    (tmp_path / "a.bin").write_bytes(X.tobytes()[:-4])
    with pytest.warns(UserWarning, match="4 bytes"):
        recording = cthocs.open_recording(tmp_path / "a.bin", 1, "cf32")
    np.testing.assert_array_equal(read_all(recording), X[:-1])


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ([X.real], X.real),
        ([X.real, X.imag], X),
        ([X.real, X.real], X.real),
        ([0 * X.real, X.imag], X.imag),
    ],
    ids=["mono", "iq", "twins", "one silent"],
)
def test_wav(tmp_path, subtype, channels, expected):
    soundfile.write(tmp_path / "a.WAV", np.transpose(channels), 48000, subtype)
    recording = cthocs.open_recording(tmp_path / "a.WAV")
    assert (recording.sample_rate_hz, recording.is_real) == (48000, np.isrealobj(expected))
    np.testing.assert_allclose(read_all(recording), expected, atol=0.012)


def test_a_cut_wav_file_gives_what_it_holds(tmp_path):
    path = tmp_path / "a.wav"
    soundfile.write(path, X.real, 8000, "FLOAT")
    path.write_bytes(path.read_bytes()[:-402])
    np.testing.assert_array_equal(read_all(cthocs.open_recording(path)), X.real[:899])


def test_a_span_is_cut_off_at_the_end(tmp_path):
    X.tofile(tmp_path / "a.cf32")
    recording = cthocs.open_recording(tmp_path / "a.cf32", 100)
    assert recording.span(0.53, 1.07) == range(53, 160)
    assert recording.span(9, 5) == range(900, 1000)
    with pytest.raises(cthocs.RecordingError, match="end at 10 s"):
        recording.span(10)
