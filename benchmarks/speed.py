# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the product beside its baselines, and checks that their results agree.

    scripts/run python benchmarks/speed.py

docs/speed.md describes the cases.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scenes
import scipy.fft
from baselines import (
    CARRIER_BIN,
    GAMMA,
    KNOWN,
    MASK,
    ORDERS,
    PRODUCTS,
    SIGNAL,
    SOURCE_BUFFER_SAMPLES,
    WINDOW_LENGTH,
    Connect,
    numpy_spectra,
    run_flowgraph,
    stock_blocks,
)
from gnuradio import blocks, cthocs, gr
from gnuradio.cthocs import _native
from threadpoolctl import threadpool_limits

USRP_RATE_HZ = 56e6
FILE_WINDOWS = 2048  # Two gigabytes.
RECORD_COUNT = 32

# Returns the seconds for one unit of its work, which is a window unless its name says otherwise.
Job = Callable[[], float]


@dataclass(frozen=True)
class Case:
    """The ratio is the time of `slow` over that of `fast`."""

    title: str
    slow: str
    fast: str
    least: float = 0.0
    most: float = np.inf


CASES = [
    Case("known frequencies, array API, against NumPy", "NumPy", "array API", least=30),
    Case("known frequencies, fused block, against stock", "stock blocks", "fused, known", least=8),
    Case(
        "the same with default buffers",
        "stock blocks, default buffers",
        "fused, known, default buffers",
        least=8,
    ),
    Case("cthocs cumulants, against stock", "stock blocks", "cumulants, cf32", least=8),
    Case("core time, gamma 1 over 0.1", "core, gamma 1", "core, gamma 0.1", least=6),
    Case("core time, gamma 1 over 0.01", "core, gamma 1", "core, gamma 0.01", least=30),
    Case("search, six spectra, against stock", "stock blocks", "search, 6 spectra", least=3),
    Case("the same with the four odd spectra", "stock blocks", "search, 10 spectra", least=3),
    Case("analyzer following, against stock", "stock blocks", "analyzer", least=2.5),
    Case("the same in the job's windows", "stock blocks", "analyzer, short windows", least=2.5),
    Case("analyze of one record, in FFTs", "one record's analyze", "one record's FFT", most=200),
    Case("order 8 over order 4", "order 8, every q", "order 4, every q", most=6),
    Case("first result over the imports", "one first result", "one import", most=3),
]


def seconds(action: Callable[[], Any], units: int = 1) -> float:
    started_s = time.perf_counter()
    action()
    return (time.perf_counter() - started_s) / units


def check(holds: bool, complaint: str) -> None:
    if not holds:
        sys.exit(f"the results do not agree: {complaint}")


def into(make_block: Callable[[], Any]) -> Connect:
    def connect(graph: Any, source: Any) -> Any:
        graph.connect(source, block := make_block())
        return block

    return connect


def fused(orders: list[tuple[int, int]] = ORDERS, **options: Any) -> Connect:
    return into(
        lambda: cthocs.cumulant_chain(orders, gamma=GAMMA, window_length=WINDOW_LENGTH, **options)
    )


def in_flowgraph(connect: Connect, windows: int, **options: Any) -> Job:
    return lambda: run_flowgraph(connect, windows, **options)[0]


def core(gamma: float, orders: list[tuple[int, int]] = ORDERS) -> Job:
    """The C++ chain alone, on a window that is in cache as a stream's buffer is."""
    chain = _native.Chain(
        cthocs.EstimatorOptions(**KNOWN).native(orders), _native.ClockSettings(gamma, 0, 1), 0
    )
    count = round(50 / gamma**0.6)
    return lambda: seconds(lambda: all(chain.push(SIGNAL) for _ in range(count)), count)


def wideband(rate_hz: float) -> np.ndarray:
    rates = {"sample_rate_hz": rate_hz, "symbol_rate_hz": rate_hz / 5.3, "carrier_hz": rate_hz / 91}
    return cthocs.simulate("qpsk", 2**23, pulse="rrc:0.35", snr_db=15, **rates)


def following(**options: Any) -> Job:
    """Four seconds of one signal, with the searches that fall into them."""
    signal = wideband(USRP_RATE_HZ)
    windows = int(4 * USRP_RATE_HZ / 2**20) * 2**20 // WINDOW_LENGTH
    make = into(lambda: cthocs.analyzer(USRP_RATE_HZ, gamma=GAMMA, history_length=9999, **options))

    def job() -> float:
        time_s, analyzer = run_flowgraph(make, windows, signal)
        reports = analyzer.results()
        covered = sum(report.duration_s for report in reports) * USRP_RATE_HZ / WINDOW_LENGTH
        check(round(covered) == windows, "the analyzer left windows out")
        check(all([s.modulation for s in r.signals] == ["qpsk"] for r in reports), "not all QPSK")
        return time_s

    return job


def show_live(rate_hz: float) -> None:
    """A throttled stream does not wait, so the analyzer must also outlast its searches."""

    def connect(graph: Any, source: Any) -> Any:
        analyzer = cthocs.analyzer(rate_hz, gamma=GAMMA, threads=2, history_length=9999)
        throttle = blocks.throttle(gr.sizeof_gr_complex, rate_hz)
        throttle.set_min_output_buffer(0, SOURCE_BUFFER_SAMPLES)
        graph.connect(source, throttle, analyzer)
        return analyzer

    time_s, analyzer = run_flowgraph(connect, int(20 * rate_hz / WINDOW_LENGTH), wideband(rate_hz))
    print(
        f"\nLive for 20 s at {rate_hz / 1e6:.1f} MS/s ({WINDOW_LENGTH / time_s / 1e6:.1f} came): "
        f"{len(analyzer.results())} windows answered, {analyzer.skipped_windows()} skipped"
    )


def command(*words: Any) -> str:
    line = list(map(str, words))
    return subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True).stdout


def cumulants_command(path: Path) -> str:
    known = ("--symbol-rate", KNOWN["symbol_rate_hz"], "--carrier", KNOWN["carrier_hz"])
    job = ("--rate", 1, "--gamma", GAMMA, "--window", WINDOW_LENGTH, "--json")
    return command("cthocs", "cumulants", path, *job, *known)


def written(path: Path, window: np.ndarray, count: int) -> Path:
    with path.open("wb") as file:
        for _ in range(count):
            window.tofile(file)
    return path


def check_agreement(folder: Path) -> None:
    """The moments at (n - 2q) carrier by every way, and then the command's cumulants."""
    cells = [(n - 2 * q) * CARRIER_BIN for n, q in PRODUCTS]

    def sizes(window: cthocs.WindowResult) -> list[float]:
        pairs = zip(window.orders, cells, strict=True)
        return [abs(order.moments.at(cell / WINDOW_LENGTH)) for order, cell in pairs]

    def peaks(spectra: list[Any]) -> list[float]:
        return [spectrum[cell] / MASK.sum() for spectrum, cell in zip(spectra, cells, strict=True)]

    sinks = run_flowgraph(stock_blocks(lambda: blocks.vector_sink_f(WINDOW_LENGTH)), 1)[1]
    (window,) = cthocs.estimate(SIGNAL, PRODUCTS, gamma=GAMMA, **KNOWN)
    ways = {
        "stock blocks": (peaks([sink.data() for sink in sinks]), 1e-4),
        "array API": (sizes(window), 1e-4),
        "fused block": (sizes(run_flowgraph(fused(PRODUCTS, **KNOWN), 1)[1].results()[0]), 1e-4),
        # A search climbs to each peak, which noise has moved a little off its bin.
        "search": (sizes(run_flowgraph(fused(PRODUCTS), 1)[1].results()[0]), 1e-2),
    }
    for name, (found, tolerance) in ways.items():
        error = np.abs(np.divide(found, peaks(next(numpy_spectra(SIGNAL)))) - 1).max()
        check(error < tolerance, f"{name} and NumPy differ by {error:.1e}")
        print(f"{name:14} agrees with NumPy within {error:.0e}")
    for line in json.loads(cumulants_command(written(folder / "one.cf32", SIGNAL, 1)))["cumulants"]:
        expected = window.order(line["n"], line["q"]).cumulants.at(line["cycle_hz"])
        check(abs(complex(line["re"], line["im"]) - expected) < 1e-4, f"the command gave {line}")


def jobs_in(folder: Path) -> dict[str, Job]:
    array = np.tile(SIGNAL, 128)
    floats = written(folder / "long.cf32", SIGNAL, FILE_WINDOWS)
    shorts = written(folder / "long.cs16", (4096 * SIGNAL.view("f4")).astype("<i2"), FILE_WINDOWS)
    records = [scenes.cspb_like(n).samples.astype(np.complex64) for n in range(RECORD_COUNT)]
    small = written(folder / "small.cf32", records[1], 1)
    null_sinks = stock_blocks(lambda: blocks.null_sink(gr.sizeof_float * WINDOW_LENGTH))
    job = {"gamma": GAMMA, "window_length": WINDOW_LENGTH, **KNOWN}
    scratch = np.zeros_like(records[0])
    return {
        "NumPy": lambda: seconds(lambda: all(numpy_spectra(array[: 32 * WINDOW_LENGTH])), 32),
        "array API": lambda: seconds(lambda: cthocs.estimate(array, ORDERS, **job), 128),
        "core, gamma 1": core(1),
        "core, gamma 0.1": core(0.1),
        "core, gamma 0.01": core(0.01),
        "core, gamma 0.001": core(0.001),
        "order 4, every q": core(GAMMA, [(4, q) for q in range(5)]),
        "order 8, every q": core(GAMMA, [(8, q) for q in range(9)]),
        "source and head alone": in_flowgraph(into(lambda: blocks.null_sink(8)), 1000),
        "the same, default buffers": in_flowgraph(
            into(lambda: blocks.null_sink(8)), 400, has_long_buffers=False
        ),
        "fused, known": in_flowgraph(fused(**KNOWN), 1000),
        "fused, known, default buffers": in_flowgraph(fused(**KNOWN), 400, has_long_buffers=False),
        "stock blocks, default buffers": in_flowgraph(null_sinks, 100, has_long_buffers=False),
        "search, 6 spectra": in_flowgraph(fused(odd_blocks=False), 400),
        "stock blocks": in_flowgraph(null_sinks, 200),
        "search, 10 spectra": in_flowgraph(fused(), 400),
        "search, 6 spectra, 1 thread": in_flowgraph(fused(odd_blocks=False, threads=1), 400),
        "cumulants, cf32": lambda: seconds(lambda: cumulants_command(floats), FILE_WINDOWS),
        "cumulants, cs16": lambda: seconds(lambda: cumulants_command(shorts), FILE_WINDOWS),
        "analyzer": following(),
        "analyzer, 2 threads": following(threads=2),
        "analyzer, short windows": following(window_length=WINDOW_LENGTH),
        "one record's FFT": lambda: median(
            seconds(lambda: scipy.fft.fft(scratch, overwrite_x=True)) for _ in range(1000)
        ),
        "one record's analyze": lambda: median(
            seconds(partial(cthocs.analyze, x, 1.0)) for x in records
        ),
        "one import": lambda: seconds(
            lambda: command(sys.executable, "-c", "import gnuradio.gr, scipy.signal")
        ),
        "one first result": lambda: seconds(
            lambda: command("cthocs", "analyze", small, "--rate", 1)
        ),
    }


def show(rounds: list[dict[str, float]]) -> None:
    print(f"\nMedians of {len(rounds)} rounds")
    for name in rounds[0]:
        time_s = median(times[name] for times in rounds)
        rate = "" if name.startswith("one ") else f"{WINDOW_LENGTH / time_s / 1e6:8.1f} MS/s"
        print(f"  {name:32}{1e3 * time_s:9.3f} ms{rate}")
    print("\nRatios within a round: median (least to most)")
    for case in CASES:
        ratios = [times[case.slow] / times[case.fast] for times in rounds]
        target = f"at least {case.least:g}" if case.least else f"at most {case.most:g}"
        verdict = "met" if case.least <= median(ratios) <= case.most else "MISSED"
        spread = f"({min(ratios):.1f} to {max(ratios):.1f})"
        print(f"  {case.title:47}{median(ratios):6.1f} {spread:17} {target:13} {verdict}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5, help="default: 5")
    options = parser.parse_args()
    threadpool_limits(1, "blas")
    print("Kernels:", _native.instruction_sets()[0])
    with tempfile.TemporaryDirectory() as folder:
        check_agreement(Path(folder))
        jobs = jobs_in(Path(folder))
        jobs["one record's analyze"]()  # It makes its tables once.
        # The jobs take turns, so that a busy moment of the machine hits them alike.
        rounds = [{name: job() for name, job in jobs.items()} for _ in range(options.rounds)]
    show(rounds)
    show_live(2.5 * WINDOW_LENGTH / median(times["stock blocks"] for times in rounds))
    show_live(USRP_RATE_HZ)


if __name__ == "__main__":
    main()
