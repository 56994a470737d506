# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio import cthocs
from helpers import RATES, noise, read_all

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = noise(1000) / 8
DATATYPES = [
    kind + part + order
    for kind in "cr"
    for part in ("f32", "f64", "i32", "i16", "u32", "u16", "i8", "u8")
    for order in ([""] if part.endswith("8") else ["_le", "_be"])
]


def write(stem, data=None, captures=({"core:sample_start": 0},), annotations=(), **fields):
    fields = {"datatype": "cf32_le", "sample_rate": 1e6, "version": "1.0.0", **fields}
    metadata = {
        "global": {f"core:{key}": value for key, value in fields.items()},
        "captures": list(captures),
        "annotations": list(annotations),
    }
    Path(f"{stem}.sigmf-data").write_bytes(X.tobytes() if data is None else data)
    Path(f"{stem}.sigmf-meta").write_text(json.dumps(metadata))
    return metadata


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_datatype(datatype):
    kind, bits = datatype[1], int(datatype[2:].split("_")[0])
    expected = X if datatype[0] == "c" else X.real
    numbers = np.ascontiguousarray(expected).view(np.float32).astype(float)
    if kind != "f":
        numbers = np.round(numbers * 2 ** (bits - 1) + (kind == "u") * (2**bits - 1) / 2)
    order = ">" if datatype.endswith("_be") else "<"
    write("a", numbers.astype(f"{order}{kind}{bits // 8}").tobytes(), datatype=datatype)
    recording = cthocs.open_recording("a")
    assert recording.sample_type.sigmf_name == datatype
    np.testing.assert_allclose(read_all(recording), expected, atol=max(2.0 ** (1 - bits), 1e-7))


@pytest.mark.parametrize("suffix", ["", ".sigmf-meta", ".sigmf-data", ".sigmf"])
def test_either_file_or_the_stem(suffix):
    write("a.433.9")
    np.testing.assert_array_equal(read_all(cthocs.open_recording(f"a.433.9{suffix}")), X)


@pytest.mark.parametrize("packing", ["", "gz", "xz", "zip"])
def test_archives(packing):
    write("a")
    name = f"b.sigmf.{packing}".rstrip(".")
    is_zip = packing == "zip"
    with zipfile.ZipFile(name, "w") if is_zip else tarfile.open(name, f"w:{packing}") as archive:
        for file in ("a.sigmf-data", "a.sigmf-meta"):
            (archive.write if is_zip else archive.add)(file, f"a/{file}")
            os.remove(file)
    np.testing.assert_array_equal(read_all(cthocs.open_recording(name)), X)


def test_what_the_sigmf_package_writes():
    written = sigmf.fromarray(X)
    written.sample_rate = 5e3
    written.tofile("a.sigmf")
    recording = cthocs.open_recording("a.sigmf")
    assert recording.sample_rate_hz == 5e3
    np.testing.assert_array_equal(read_all(recording), X)


def test_headers_trailer_channels_and_offset():
    frames = np.stack([0 * X, X], axis=1)
    data = b"abc" + frames[:600].tobytes() + b"defgh" + frames[600:].tobytes() + b"the end"
    captures = [
        {"core:sample_start": 5000, "core:header_bytes": 3},
        {"core:sample_start": 5600, "core:header_bytes": 5},
    ]
    write("a", data, captures, num_channels=2, trailing_bytes=7, offset=5000, dataset="b.dat")
    os.rename("a.sigmf-data", "b.dat")
    recording = cthocs.open_recording("a", channel=1)
    np.testing.assert_array_equal(read_all(recording), X)
    assert len(recording.captures) == 1


def test_a_retune_or_gap_starts_a_new_window():
    captures = [
        {"core:sample_start": 0, "core:frequency": 1e8},
        {"core:sample_start": 100, "core:frequency": 1e8, "core:global_index": 100},
        {"core:sample_start": 300, "core:frequency": 2e8},
        {"core:sample_start": 500, "core:frequency": 2e8, "core:global_index": 900},
        {"core:sample_start": 800, "core:frequency": 2e8, "core:datetime": "2024-01-01T00:00:00Z"},
    ]
    write("a", captures=captures)
    windows = cthocs.estimate_recording(cthocs.open_recording("a"), [(2, 1)], window_length=250)
    spans = [(window.start_sample, window.length) for window in windows]
    assert spans == [(0, 250), (250, 50), (300, 200), (500, 250), (750, 50), (800, 200)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_metadata_as_editors_save_it(encoding):
    text = json.dumps(write("a", author="Zoë"), indent=1, ensure_ascii=False)
    Path("a.sigmf-meta").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cthocs.open_recording("a").origin.metadata["global"]["core:author"] == "Zoë"


@pytest.mark.parametrize(
    "slip",
    [
        {"captures": None},
        {"captures": {"core:sample_start": "0", "core:frequency": "1e8"}},
        {"captures": [{"core:sample_start": 500.0, "core:datetime": "today"}, {}]},
        {"annotations": "none", "extra": 1},
        {
            "global": {
                "core:datatype": "CF32_LE",
                "core:sample_rate": "1000000",
                "core:extensions": {},
            }
        },
    ],
)
def test_harmless_schema_slips(slip):
    Path("a.sigmf-meta").write_text(json.dumps(write("a") | slip))
    recording = cthocs.open_recording("a")
    assert recording.sample_rate_hz == 1e6
    np.testing.assert_array_equal(read_all(recording), X)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"datatype": "cf16_le"}, "core:datatype"),
        ({"sample_rate": None}, "--rate"),
        ({"sample_rate": "fast"}, "core:sample_rate"),
        ({"num_channels": -1}, "core:num_channels"),
    ],
)
def test_harmful_ones_are_named(fields, cause):
    write("a", **fields)
    with pytest.raises(cthocs.RecordingError, match=cause):
        cthocs.open_recording("a")


def test_metadata_outranks_the_files_name():
    write("g001_433.92M_250k", captures=[{"core:sample_start": 0, "core:frequency": 1e8}])
    recording = cthocs.open_recording("g001_433.92M_250k.sigmf-meta")
    assert (recording.sample_rate_hz, recording.captures[0].frequency_hz) == (1e6, 1e8)


def test_a_wrong_datatype_gets_a_warning():
    write("a", datatype="ci16_le")
    with pytest.warns(UserWarning, match="core:datatype"):
        cthocs.open_recording("a")


def two_signals():
    return np.concatenate(
        [cthocs.simulate(m, 20_000, snr_db=15, **RATES) for m in ("bpsk", "qpsk")]
    )


def test_annotate_keeps_all_else_and_does_not_duplicate(cli):
    captures = [{"core:sample_start": 20_000 * i, "core:frequency": 1e8 + i} for i in range(2)]
    mine = {"core:sample_start": 7, "core:label": "=mine ✓", "other:id": 2**70}
    before = write("a", two_signals().tobytes(), captures, [mine], author="Zoë \ud800")
    os.chmod("a.sigmf-meta", 0o640)
    assert cli("analyze a --annotate").status == 0
    once = Path("a.sigmf-meta").read_bytes()
    after = json.loads(once)

    assert after | {"annotations": [mine]} == before
    assert [a["core:label"] for a in after["annotations"]] == ["bpsk", "=mine ✓", "qpsk"]
    assert after["annotations"][1] == mine
    last = after["annotations"][2]
    assert (last["core:sample_start"], last["core:sample_count"]) == (20_000, 20_000)
    edges_hz = [last[f"core:freq_{side}_edge"] - 1e8 - 1 for side in ("lower", "upper")]
    assert edges_hz == pytest.approx([4130 - 1.3 * 49355, 4130 + 1.3 * 49355], rel=0.1)
    assert os.stat("a.sigmf-meta").st_mode & 0o777 == 0o640

    cli("analyze a --annotate")
    assert Path("a.sigmf-meta").read_bytes() == once
    for part in ("--duration 0.015", "--start 0.005 --duration 0.015"):
        cli(f"analyze a --annotate {part}")
        assert Path("a.sigmf-meta").read_bytes() == once
    cli("analyze a --annotate --gamma 0.5 --start 0.02")
    assert len(json.loads(Path("a.sigmf-meta").read_bytes())["annotations"]) == 3


def test_a_failed_write_leaves_the_metadata_as_it_was(cli, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    write("a", two_signals().tobytes())
    before = {path: path.read_bytes() for path in Path().iterdir()}
    monkeypatch.setattr(os, "fsync", fail)
    outcome = cli("analyze a --annotate")
    assert (outcome.status, "No space" in outcome.err) == (1, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("name", ["a.cf32", "a.wav"])
def test_another_format_gets_its_annotations_beside_it(cli, name):
    x = two_signals()[:20_000]
    soundfile.write("a.wav", x.view(np.float32).reshape(-1, 2), 10**6, "FLOAT")
    x.tofile("a.cf32")
    for _ in range(2):
        assert cli(f"analyze {name} --rate 1M --annotate").status == 0
    described = sigmf.fromfile(f"{name}.sigmf-meta")
    described.validate()
    assert [a["core:label"] for a in described.get_annotations()] == ["bpsk"]
    np.testing.assert_array_equal(read_all(cthocs.open_recording(f"{name}.sigmf-meta")), x)
    assert len(cli("analyze . --rate 1M --json").records) == 2
    assert cli(f"analyze {name} --json").records[0]["sample_rate_hz"] == 1e6
    assert "delete" in cli(f"analyze {name} --rate 2M --annotate").err
