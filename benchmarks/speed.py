# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the fused block beside the same job built from stock GNU Radio blocks.

The job: C40, C42 and C63 at lag zero, in windows of 131072 samples, at gamma = 0.1.
Run it with `scripts/run python benchmarks/speed.py`.
"""

import argparse
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
from gnuradio import blocks, cthocs, fft, gr
from numpy.typing import NDArray

WINDOW_LENGTH = 131072
GAMMA = 0.1
ORDERS = [(4, 0), (4, 2), (6, 3)]
PRODUCTS = [(2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (6, 3)]

# On FFT bins, so that the stock blocks' spectra can be compared with the exact moments.
CARRIER_BIN, SYMBOL_RATE_BIN = 23, 13001
KNOWN: dict[str, Any] = {
    "symbol_rate_hz": SYMBOL_RATE_BIN / WINDOW_LENGTH,
    "carrier_hz": CARRIER_BIN / WINDOW_LENGTH,
}
SIGNAL = cthocs.simulate("bpsk", WINDOW_LENGTH, cnr_db=9, **KNOWN)

Job = Callable[[Any, Any], Any]


def fused(orders: list[tuple[int, int]] = ORDERS, **options: Any) -> Job:
    def connect(graph: Any, source: Any) -> Any:
        chain = cthocs.cumulant_chain(orders, gamma=GAMMA, window_length=WINDOW_LENGTH, **options)
        graph.connect(source, chain)
        return chain

    return connect


def stock(make_sink: Callable[[], Any]) -> Job:
    """Stops at the six magnitude spectra: CFAR and cumulants would only add to its time."""

    def connect(graph: Any, source: Any) -> list[Any]:
        def combine(block: Any, first: Any, second: Any) -> Any:
            graph.connect(first, (block, 0))
            graph.connect(second, (block, 1))
            return block

        mask = np.zeros(WINDOW_LENGTH, np.complex64)
        mask[cthocs.kept_indices(WINDOW_LENGTH, GAMMA)] = 1
        x = combine(blocks.multiply_cc(), source, blocks.vector_source_c(mask, True))
        x20 = combine(blocks.multiply_cc(), x, x)
        x21 = combine(blocks.multiply_conjugate_cc(), x, x)
        x40 = combine(blocks.multiply_cc(), x20, x20)
        x41 = combine(blocks.multiply_cc(), x20, x21)
        x42 = combine(blocks.multiply_cc(), x21, x21)
        x63 = combine(blocks.multiply_cc(), x42, x21)
        sinks = [make_sink() for _ in PRODUCTS]
        for product, sink in zip((x20, x21, x40, x41, x42, x63), sinks, strict=True):
            graph.connect(
                product,
                blocks.stream_to_vector(gr.sizeof_gr_complex, WINDOW_LENGTH),
                fft.fft_vcc(WINDOW_LENGTH, True, []),
                blocks.complex_to_mag(WINDOW_LENGTH),
                sink,
            )
        return sinks

    return connect


def bare(graph: Any, source: Any) -> None:
    graph.connect(source, blocks.null_sink(gr.sizeof_gr_complex))


def run(job: Job, windows: int) -> tuple[float, Any]:
    """The input samples a second, and what the job's `connect` returned."""
    graph, length = gr.top_block(), windows * WINDOW_LENGTH
    head = blocks.head(gr.sizeof_gr_complex, length)
    graph.connect(blocks.vector_source_c(SIGNAL, True), head)
    ends = job(graph, head)
    started_s = time.perf_counter()
    graph.run()
    return length / (time.perf_counter() - started_s), ends


def largest_disagreement() -> float:
    """Between the two ways' moment sizes at (n - 2q) carrier, as a fraction."""
    _, sinks = run(stock(lambda: blocks.vector_sink_f(WINDOW_LENGTH)), 1)
    (window,) = run(fused(PRODUCTS, **KNOWN), 1)[1].results()
    errors = []
    for (n, q), sink in zip(PRODUCTS, sinks, strict=True):
        spectrum: NDArray[np.float64] = np.array(sink.data()) / window.samples_used
        cell = (n - 2 * q) * CARRIER_BIN
        moment = window.order(n, q).moments.at(cell / WINDOW_LENGTH)
        errors.append(abs(abs(moment) / spectrum[cell] - 1))
    return max(errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, default=400, help="in each run (default: 400)")
    parser.add_argument("--runs", type=int, default=5, help="default: 5")
    options = parser.parse_args()

    if (error := largest_disagreement()) > 1e-4:
        sys.exit(f"the fused and the stock blocks' moments differ by {error:.1e}")
    print(f"The moments of the fused and the stock blocks agree within {error:.0e}.")

    jobs: dict[str, Job] = {
        "stock blocks": stock(lambda: blocks.null_sink(gr.sizeof_float * WINDOW_LENGTH)),
        "fused block, known frequencies": fused(**KNOWN),
        "fused block, search": fused(),
        "fused block, search, odd_blocks=False": fused(odd_blocks=False),
        "source, head and null sink alone": bare,
    }
    # The jobs take turns, so that a busy moment of the machine hits them alike.
    rounds = [[run(job, options.windows)[0] for job in jobs.values()] for _ in range(options.runs)]
    rates = [median(column) for column in zip(*rounds, strict=True)]
    for name, rate in zip(jobs, rates, strict=True):
        print(f"{name:40}{rate / 1e6:7.1f} MS/s{rate / rates[0]:6.1f} × stock")


if __name__ == "__main__":
    main()
