# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed benchmark's job, and two fair ways to do it without this module.

The job: C40, C42 and C63 at lag zero, in windows of 131072 samples, at gamma = 0.1. Both baselines
stop at the six magnitude spectra: CFAR and cumulants would only add to their time.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.fft
from gnuradio import blocks, cthocs, fft, gr
from numpy.typing import NDArray

WINDOW_LENGTH = 131072
GAMMA = 0.1
ORDERS = [(4, 0), (4, 2), (6, 3)]
PRODUCTS = [(2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (6, 3)]

# On FFT bins, so that the baselines' spectra can be compared with the exact moments.
CARRIER_BIN, SYMBOL_RATE_BIN = 23, 13001
KNOWN: dict[str, Any] = {
    "symbol_rate_hz": SYMBOL_RATE_BIN / WINDOW_LENGTH,
    "carrier_hz": CARRIER_BIN / WINDOW_LENGTH,
}
SIGNAL = cthocs.simulate("bpsk", WINDOW_LENGTH, cnr_db=9, **KNOWN)
MASK = np.zeros(WINDOW_LENGTH, np.float32)
MASK[cthocs.kept_indices(WINDOW_LENGTH, GAMMA)] = 1

# With GNU Radio's default of 8192, source and head spend their time waking each other.
SOURCE_BUFFER_SAMPLES = 65536

# Connects blocks to a flowgraph's source, and returns those that hold the results.
Connect = Callable[[Any, Any], Any]


def numpy_spectra(samples: NDArray[np.complex64]) -> Iterator[list[NDArray[np.float32]]]:
    for window in samples.reshape(-1, WINDOW_LENGTH):
        x = window * MASK
        x20, x21 = x * x, x * x.conj()
        x42 = x21 * x21
        products = (x20, x21, x20 * x20, x20 * x21, x42, x42 * x21)
        yield [np.abs(scipy.fft.fft(product, overwrite_x=True)) for product in products]


def stock_blocks(make_sink: Callable[[], Any]) -> Connect:
    def connect(graph: Any, source: Any) -> list[Any]:
        def combine(block: Any, first: Any, second: Any) -> Any:
            graph.connect(first, (block, 0))
            graph.connect(second, (block, 1))
            return block

        x = combine(blocks.multiply_cc(), source, blocks.vector_source_c(MASK + 0j, True))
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


def run_flowgraph(
    connect: Connect,
    windows: int,
    signal: NDArray[np.complex64] = SIGNAL,
    has_long_buffers: bool = True,
) -> tuple[float, Any]:
    """The seconds for each window, and what `connect` returned."""
    graph = gr.top_block()
    source = blocks.vector_source_c(signal, True)
    head = blocks.head(gr.sizeof_gr_complex, windows * WINDOW_LENGTH)
    for block in (source, head) if has_long_buffers else ():
        block.set_min_output_buffer(0, SOURCE_BUFFER_SAMPLES)
    graph.connect(source, head)
    ends = connect(graph, head)
    started_s = time.perf_counter()
    graph.run()
    return (time.perf_counter() - started_s) / windows, ends
