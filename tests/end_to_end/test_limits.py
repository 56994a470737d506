# SPDX-License-Identifier: GPL-3.0-or-later
"""The stated limits, a comb, and an unfriendly machine."""

import json
import os
import resource
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from gnuradio import blocks, cthocs, gr
from helpers import RATES, noise, wait_until

MEMORY_CAP_BYTES = 1200 * 2**20  # Of address space, half of which the libraries take.
CPU_CAP_S = 150  # Enough for the comb even without vector paths.


def capped(line, folder, *, file_size_bytes=None, home=None, **pipes):
    def set_limits():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP_BYTES,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_CAP_S,) * 2)
        if file_size_bytes:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_size_bytes,) * 2)

    environment = {
        k: v
        for k, v in os.environ.items()
        if not k.startswith(("HOME", "XDG_", "PYTHONUNBUFFERED"))
    }
    environment |= {
        "OPENBLAS_NUM_THREADS": "1",
        "MALLOC_ARENA_MAX": "1",
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    environment |= {} if home == "" else {"HOME": home or str(folder)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **pipes}
    words = ["cthocs", *line.split()] if isinstance(line, str) else line
    done = subprocess.run(
        words, cwd=folder, env=environment, preexec_fn=set_limits, text=True, **pipes
    )
    assert "Traceback" not in done.stderr
    return done


@pytest.fixture
def folder(tmp_path):
    x = cthocs.simulate("qpsk", 2**16, snr_db=18, **RATES)
    x.tofile(tmp_path / "a.cf32")
    cthocs.compress(x, tmp_path / "small", 0.5, sample_rate_hz=1)
    return tmp_path


@pytest.mark.parametrize(
    ("flags", "limit"),
    [
        ("--window 1e12", "16777216"),
        ("--order 1000000,0", "from 1 to 8"),
        ("--order 2,1 --lags 0,1e12", "1048576"),
        (" ".join(f"--order 1,0 --lags {lag}" for lag in range(65)), "from 1 to 64"),
        ("--symbol-rate 0.1 --carrier 0 --harmonics 1000000", "from 0 to 32"),
    ],
    ids=["window", "order", "lag", "lags", "harmonics"],
)
def test_a_limit_is_named(folder, flags, limit):
    done = capped(f"cumulants a.cf32 --rate 1 {flags}", folder)
    assert done.returncode == 2
    assert limit in done.stderr.splitlines()[-1]


def test_the_limits_themselves_can_be_used(folder):
    flags = "--window 16777216 --order 8,4 --lags 0,0,0,0,0,0,-1048576,1048576 --json"
    assert (
        json.loads(capped(f"cumulants a.cf32 --rate 1 {flags}", folder).stdout)["length"] == 2**16
    )


@pytest.mark.parametrize("name", ["big.sigmf-meta", "big.sigmf.zip"])
def test_huge_metadata_is_refused_unread(folder, name):
    with (folder / "big.sigmf-meta").open("wb") as file:
        file.truncate(2**32)
    with (
        zipfile.ZipFile(
            folder / "big.sigmf.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("big.sigmf-meta", "w") as member,
    ):
        for _ in range(257 * name.endswith("zip")):
            member.write(bytes(2**20))
    done = capped(f"analyze {name}", folder)
    assert (done.returncode, done.stderr) == (
        1,
        f"cthocs: {name}: the metadata is over the limit of 256 MB\n",
    )


def test_a_comb_of_thousands_of_peaks_does_not_blow_up_the_highest_order(folder):
    np.tile(noise(2500), 40).tofile(folder / "comb.cf32")
    script = (
        "import numpy as np; from gnuradio import cthocs; x = np.fromfile('comb.cf32', 'c8'); "
        "order = (8, 4, [0, 0, 1, 1, 0, 1, 2, 2]); "
        "(window,) = cthocs.estimate(x, [order], gamma=0.5, max_peaks=256); "
        "print(window.peaks_dropped, len(window.orders[0].cumulants))"
    )
    done = capped([sys.executable, "-c", script], folder)
    dropped, lines = map(int, done.stdout.split())
    assert dropped > 2000
    assert 0 < lines <= 4 * 256


def test_running_out_of_memory_gets_one_line(folder):
    with (folder / "long.cf32").open("wb") as file:
        file.write((folder / "a.cf32").read_bytes())
        file.truncate(8 * 2**24)
    lags = " ".join(f"--order 1,0 --lags {lag}" for lag in range(64))
    done = capped(f"cumulants long.cf32 --rate 1 --window 16777216 {lags}", folder)
    assert done.returncode == 1
    assert done.stderr.startswith("cthocs: out of memory")


@pytest.mark.parametrize(
    "home", ["", "/proc/missing", "/proc"], ids=["unset", "missing", "read-only"]
)
def test_without_a_home(folder, home):
    done = capped("analyze small --json --plot a.png", folder, home=home)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["signals"][0]["modulation"] == "qpsk"
    assert (folder / "a.png").stat().st_size > 20_000


PRINTING = [
    "analyze small --csv",
    "cumulants small",
    "plan --snr 9 --rate 1 --symbol-rate 0.1 --gamma 0.1",
    "doctor",
    "--help",
]


@pytest.mark.parametrize("line", PRINTING)
def test_a_closed_pipe_ends_it_quietly(folder, line):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = capped(line, folder, stdout=writing_end)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("line", PRINTING)
def test_output_to_a_full_disk(folder, line):
    with open("/dev/full", "w") as full:
        done = capped(line, folder, stdout=full)
    assert (done.returncode, done.stderr) == (1, "cthocs: output: No space left on device\n")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("simulate old.cf32 --force", "old.cf32"),
        ("analyze small --plot old.png", "old.png"),
        ("analyze small --annotate", "small.sigmf-meta"),
    ],
)
def test_a_file_that_cannot_be_written_whole_keeps_its_old_content(folder, line, name):
    if not (folder / name).exists():
        (folder / name).write_text("precious")
    before = {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
    done = capped(line, folder, file_size_bytes=700)
    assert done.returncode == 1
    assert "File too large" in done.stderr.splitlines()[-1]
    assert {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()} == before


def test_a_thousand_starts_and_stops_leak_nothing():
    def usage():
        resident_pages = int(open("/proc/self/statm").read().split()[1])  # noqa: SIM115
        return resident_pages * resource.getpagesize(), *(
            len(os.listdir(f"/proc/self/{kind}")) for kind in ("fd", "task")
        )

    graph, source = gr.top_block(), cthocs.signal_source("qpsk", **RATES)
    source.set_max_noutput_items(16)
    analyzer = cthocs.analyzer(1, window_length=2**16, gamma=1e-4, history_length=2, threads=2)
    chain = cthocs.cumulant_chain([(2, 1)], window_length=2**16, history_length=2, **RATES)
    graph.connect(source, analyzer, blocks.null_sink(8))
    graph.connect(source, chain)
    for cycle in range(1100):
        if cycle == 100:
            before = usage()
        graph.start()
        analyzer.set_false_alarm_probability(1 / (2 + cycle))
        chain.set_gamma(1 / (1 + cycle % 3))
        source.set_snr_db(cycle % 20)
        if cycle % 10 == 0:
            wait_until(lambda: chain.nitems_read(0) > 0)
        graph.stop()
        graph.wait()
    memory_bytes, files, _ = np.subtract(usage(), before)
    assert memory_bytes < 12 * 2**20
    assert files <= 0
    wait_until(lambda: usage()[2] <= before[2])  # A joined thread stays listed for a moment.
    assert chain.results()
    assert analyzer.results()
