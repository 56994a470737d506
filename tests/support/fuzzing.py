# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds damaged files and packets to our parsers. Each must be read, or refused plainly.

    scripts/run python tests/support/fuzzing.py SECONDS [FIRST_SEED]

A seed makes one case. The last one is printed if the process dies.
"""

import faulthandler
import io
import json
import random
import re
import resource
import struct
import sys
import tarfile
import tempfile
import time
import traceback
import warnings
from dataclasses import asdict
from itertools import islice
from pathlib import Path

import foreign_files as foreign
import h5py
import numpy as np
import scipy.io
import soundfile
from gnuradio import blocks, cthocs
from gnuradio.cthocs.recordings.packets import PacketHeader
from helpers import noise, run, source

ODD_VALUES = (
    *(
        None,
        True,
        "",
        "x",
        "1e999",
        "-1",
        "\ud800",
        "\0",
        [],
        {},
        [[]],
        [None],
        {"": 0},
        [1, "a"],
        "cf64_be",
        "ru8",
    ),
    *(
        0,
        -1,
        1,
        0.5,
        1e-9,
        1e-320,
        2**31,
        2**53,
        2**62,
        2**63,
        2**64,
        10**400,
        1e308,
        float("nan"),
        float("inf"),
    ),
)
ODD_WORDS = (b"nan", b"-", b"1e400", b"9" * 30, b'"', b";", b",", b"\n", b"\0", b"j", b"(", b"\xff")
PACKET = PacketHeader(
    clock="bernoulli",
    min_spacing=1,
    gamma=0.5,
    seed="3",
    lags=[0.0, 1.0],
    sample_format="cs16",
    start_sample=10,
    length=100,
    capture_start_sample=0,
    sample_rate_hz=1e3,
    center_frequency_hz=1e6,
    rx_time_s=2.5,
)


def originals(folder):
    """By the name to open, the content of each of its files."""
    x = 0.2 * noise(300)
    indices, values = cthocs.take_samples(x, 0.3)
    pairs = np.c_[x.real, x.imag]
    cthocs.compress(x, folder / "kept", 0.3, sample_rate_hz=1e3, lags=[0, 2])
    cthocs.compress(x, folder / "spaced", 0.3, sample_rate_hz=1e3, min_spacing=2)
    x.tofile(folder / "plain.sigmf-data")
    fields = {
        "core:datatype": "cf32_le",
        "core:sample_rate": 1e3,
        "core:num_channels": 1,
        "core:offset": 0,
        "core:trailing_bytes": 0,
        "core:dataset": "",
        "core:extensions": [],
    }
    captures = [
        {
            "core:sample_start": start,
            "core:frequency": 1e6,
            "core:header_bytes": 0,
            "core:global_index": 2 * start,
        }
        for start in (0, 100)
    ]
    (folder / "plain.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
    with tarfile.open(folder / "archive.sigmf", "w", format=tarfile.USTAR_FORMAT) as archive:
        for path in sorted(folder.glob("plain.*")):
            archive.add(path, path.name)
    for name, kind in (("riff.wav", "WAV"), ("long.wav", "RF64")):
        soundfile.write(folder / name, pairs, 8000, "PCM_16", format=kind)
    np.save(folder / "array.npy", pairs)
    np.savez(folder / "indexed.npz", indices=indices, values=values, sample_rate_hz=1e3)
    scipy.io.savemat(folder / "matlab.mat", {"x": x, "Fs": 1e3})
    rows = "".join(
        f"{i},{v.real:.3f},{v.imag:.3f}\n" for i, v in zip(indices[:12], values, strict=False)
    )
    (folder / "table.csv").write_text(f"index,re,im\n{rows}")
    (folder / "signal.tim").write_bytes(struct.pack("<2i", 2, len(x)) + x.tobytes())
    for name, is_detached in (("inline.dat", False), ("detached.dat", True)):
        sink = blocks.file_meta_sink(
            8,
            str(folder / name),
            1e3,
            1,
            blocks.GR_FILE_FLOAT,
            True,
            100,
            detached_header=is_detached,
        )
        run(source(x), sink)
        sink.close()
    write_foreign_files(folder, x)
    cases = {}
    for path in sorted(folder.iterdir()):
        cases.setdefault(path.name.split(".")[0], {})[path.name] = path.read_bytes()
        path.unlink()
    return {min(files): files for files in cases.values()}


def write_foreign_files(folder, x):
    pairs = foreign.integer_pairs(x)
    times = "".join(f"{4 * n},{i},{q}\n" for n, (i, q) in enumerate(pairs[:40]))
    collection = {"collection": {"core:streams": [{"name": "member", "hash": ""}]}}
    member = {"global": {"core:datatype": "cf32_le"}, "captures": []}
    for start, rate_hz in ((0, 1e3), (100, 1e3), (200, 2e3)):
        time = {"core:datetime": f"2024-01-02T03:04:05.{start:03}Z"}
        member["captures"] += [{"core:sample_start": start, "sdrangel:sample_rate": rate_hz} | time]
    soundfile.write(opus := io.BytesIO(), np.tile(x.real, 10), 48000, "OPUS", format="OGG")
    files = {
        "angel.sdriq": foreign.sdriq(x, 1000, 10**6),
        "midas.tmp": foreign.blue(x[:60].tobytes(), "CF", 1e3, 1e6),
        "analyser.iq.tar": foreign.iq_tar(x.tobytes(), len(x), 1e3, 1e6, "polar"),
        "auxi.wav": foreign.wav(8000, foreign.auxi(10**6), (b"data", pairs.tobytes())),
        "kiwi.wav": foreign.kiwi_wav(x, 5 + np.arange(20) * 15 / 12001),
        "opus.ogg": foreign.with_wrong_page_times(opus.getvalue()),
        "portapack.C16": pairs.tobytes(),
        "portapack.TXT": b"sample_rate=1000\ncenter_frequency=1000000\n",
        "times.tsv": f"Fc,1.5 MHz\nTime (us),I,Q\n{times}".encode(),
        "header.txt": b"XDelta 1e-3\n" + "".join(f"{i} {q}\n" for i, q in pairs[:20]).encode(),
        "member.sigmf-collection": json.dumps(collection).encode(),
        "member.sigmf-data": x.tobytes(),
        "member.sigmf-meta": json.dumps(member).encode(),
        "long_1ksps.cf32": np.tile(x, 8).tobytes(),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
    with h5py.File(folder / "hdf.h5", "w") as file:
        file["run/iq"], file["run"].attrs["fs"] = x, 1e3
    variables = {"run": {"Y": x[:70], "XDelta": 1e-3}, "t": np.arange(70) / 1e3}
    scipy.io.savemat(folder / "struct.mat", variables)


def with_odd_value(chance, value):
    if not (isinstance(value, dict | list) and value) or chance.random() < 0.05:
        return chance.choice(ODD_VALUES)
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    changed = value.copy()
    if chance.random() < 0.1:
        del changed[key]
    else:
        changed[key] = with_odd_value(chance, value[key])
    return changed


def damaged(chance, name, content):
    if name.endswith(("-meta", "-collection")) and chance.random() < 0.9:
        value = json.loads(content)
        for _ in range(chance.randint(1, 2)):
            value = with_odd_value(chance, value)
        return json.dumps(value).encode()
    data = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        # Headers lie at the start, but for a ZIP file's.
        place = min(len(data), int(chance.expovariate(1 / 100)))
        place = chance.choice([place, place, len(data) - place, chance.randint(0, len(data))])
        word = chance.choice(
            [
                bytes([chance.randrange(256)]),
                chance.choice([b"\0", b"\xff", b"\x7f"]) * 4,
                chance.choice(ODD_WORDS),
            ]
        )
        if (kind := chance.random()) < 0.75:
            data[place : place + len(word)] = word
        elif kind < 0.9:
            data[place:place] = word
        else:
            del data[place : chance.choice([place + 1, len(data)])]
    return bytes(data)


def try_case(seed, cases, folder):
    """Whether it was read."""
    chance = random.Random(seed)
    name = chance.choice([*cases, "packet"])
    if name == "packet":
        payload = bytes(8 * len(cthocs.kept_indices(100, 0.5, 3, 10)))
        try:
            PacketHeader.parse(with_odd_value(chance, asdict(PACKET))).decode(payload)
        except ValueError:
            return False
        return True
    victim = max(cases[name]) if chance.random() < 0.9 else min(cases[name])
    for file, content in cases[name].items():
        (folder / file).write_bytes(damaged(chance, file, content) if file == victim else content)
    return is_read(folder / name)


def is_read(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        try:
            recording = cthocs.open_recording(
                path, 1e3 if re.search("npy|csv", path.name) else None
            )
            windows = cthocs.estimate_recording(
                recording, [(2, 1)], symbol_rate_hz=recording.sample_rate_hz, carrier_hz=0
            )
            return bool(list(islice(windows, 4)))
        except cthocs.RecordingError:
            return False


def main(duration_s, first_seed=0):
    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30,) * 2)
    findings, end_s, read = {}, time.monotonic() + duration_s, 0
    with tempfile.TemporaryDirectory() as name:
        cases, seed = originals(Path(name)), first_seed
        while time.monotonic() < end_s:
            print(f"seed {seed}", end="\r", flush=True)
            faulthandler.dump_traceback_later(10, exit=True)
            try:
                read += try_case(seed, cases, Path(name))
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                key = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
                if findings.setdefault(key, seed) == seed:
                    print(f"seed {seed}: {key}: {str(error)[:100]!r}")
            seed += 1
    faulthandler.cancel_dump_traceback_later()
    print(f"{seed - first_seed} cases, {read} of them read, {len(findings)} findings")
    return bool(findings)


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main(*map(int, sys.argv[1:])))
