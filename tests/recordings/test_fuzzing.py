# SPDX-License-Identifier: GPL-3.0-or-later
"""A short run of the fuzzer, and each thing that a long one has found."""

import json
import struct
from dataclasses import asdict

import fuzzing
import numpy as np
import pytest
from gnuradio import cthocs
from gnuradio.cthocs.recordings.formats.trial_load import load_after_trial
from gnuradio.cthocs.recordings.packets import PacketHeader


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return fuzzing.originals(tmp_path_factory.mktemp("originals"))


def test_damaged_input_is_read_or_plainly_refused(cases, tmp_path):
    assert 0.2 < np.mean([fuzzing.try_case(seed, cases, tmp_path) for seed in range(800)]) < 0.8


@pytest.mark.parametrize(
    ("name", "after", "damage"),
    [
        ("inline.dat", b"\x04size\x03", struct.pack(">i", -8)),
        ("inline.dat", b"\x04size\x03", struct.pack(">i", 9)),
        ("inline.dat", b"\x07rx_time", b"\x0c\x7f\xff\xff\xff"),
        ("inline.dat", b"\x07rx_rate", b"\x08\x7f\xff\xff\xff"),
        ("matlab.mat", b"\x01\x00\x01\x00x\0\0\0", struct.pack("<i", 200)),
        ("matlab.mat", b"\x01\x00\x01\x00x\0\0\0\x07\0\0\0", b"\xf0\xff\xff\xff"),
        ("matlab.mat", b"", struct.pack("<5i", 0, 2**31 - 1, 2**31 - 1, 0, 2)),
        ("indexed.npz", b"PK\x05\x06\0\0\0\0\x03\0\x03\0", struct.pack("<2I", 179, 2**31)),
    ],
    ids=[
        "negative item",
        "odd item",
        "long tuple",
        "long vector",
        "type code",
        "long array",
        "version 4",
        "offset",
    ],
)
def test_a_damaged_header_is_refused(cases, tmp_path, name, after, damage):
    content = bytearray(cases[name][name])
    place = content.index(after) + len(after)
    content[place : place + len(damage)] = damage
    (tmp_path / name).write_bytes(content)
    assert not fuzzing.is_read(tmp_path / name)


def test_a_later_segment_with_another_item_size_ends_the_reading(cases, tmp_path):
    before, first, after = cases["inline.dat"]["inline.dat"].split(b"\x04size\x03\0\0\0", 2)
    pieces = (before, first, b"\x10" + after[1:])
    (tmp_path / "a.dat").write_bytes(b"\x04size\x03\0\0\0".join(pieces))
    with pytest.warns(UserWarning, match="changes at sample 100"):
        assert cthocs.open_recording(tmp_path / "a.dat").length == 100


def test_a_library_that_never_returns_is_stopped(tmp_path):
    (tmp_path / "a.mat").touch()
    with pytest.raises(ValueError, match="stalls"):
        load_after_trial(tmp_path / "a.mat", lambda: all(iter(lambda: True, False)))


def test_a_signalling_nan_in_the_first_column(tmp_path):
    pairs = np.ones((300, 2), np.float32)
    pairs.view(np.uint32)[3, 0] = 0x7F800001
    np.save(tmp_path / "a.npy", pairs)
    assert fuzzing.is_read(tmp_path / "a.npy")


def test_a_dataset_name_that_no_file_can_have(cases, tmp_path):
    files = cases["plain.sigmf-data"]
    metadata = json.loads(files["plain.sigmf-meta"])
    metadata["global"]["core:dataset"] = 400 * "x"
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(metadata))
    with pytest.raises(cthocs.RecordingError, match="samples are missing"):
        cthocs.open_recording(tmp_path / "a.sigmf-meta")


@pytest.mark.parametrize(
    "key", ["gamma", "sample_format", "sample_rate_hz", "center_frequency_hz", "rx_time_s"]
)
@pytest.mark.parametrize("value", [{"": 0}, 10**400], ids=["dictionary", "huge"])
def test_a_packet_with_a_value_of_the_wrong_kind(key, value):
    with pytest.raises(ValueError, match=key):
        PacketHeader.parse(asdict(fuzzing.PACKET) | {key: value})
