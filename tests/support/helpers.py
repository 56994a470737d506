# SPDX-License-Identifier: GPL-3.0-or-later
import signal
import subprocess
import time

import numpy as np
from gnuradio import blocks, gr

# In cycles a sample. Neither falls on an FFT bin, and a symbol is no whole number of samples.
RATES = {"symbol_rate_hz": 0.09871, "carrier_hz": 0.00413}


def noise(length, seed=0):
    pairs = np.random.default_rng(seed).normal(scale=0.5**0.5, size=2 * length)
    return pairs.astype(np.float32).view(np.complex64)


def with_dropped_as_nan(samples, read_indices):
    damaged = np.full_like(samples, np.nan)
    damaged[read_indices] = samples[read_indices]
    return damaged


def assert_same_windows(actual, expected):
    """Bit for bit."""
    assert len(actual) == len(expected) > 0
    for a, b in zip(actual, expected, strict=True):
        for name in ("start_sample", "length", "samples_used", "samples_invalid", "partial"):
            assert getattr(a, name) == getattr(b, name), name
        for x, y in zip(a.orders, b.orders, strict=True):
            np.testing.assert_array_equal(x.cumulants.cycle_hz, y.cumulants.cycle_hz)
            np.testing.assert_array_equal(x.cumulants.values, y.cumulants.values)
            np.testing.assert_array_equal(x.moments.values, y.moments.values)


def source(samples, chunk=None, tags=()):
    """Emits at most `chunk` items at a time, which a vector source with tags cannot."""
    vector = blocks.vector_source_c(samples, False, 1, list(tags))
    if not chunk:
        return vector
    cutter = blocks.copy(8)
    cutter.set_max_noutput_items(chunk)
    both = gr.hier_block2("source", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
    both.connect(vector, cutter, both)
    return both


def collect(graph, block, ports):
    """A vector sink on each complex output."""
    sinks = [blocks.vector_sink_c() for _ in range(ports)]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    return sinks


def listen(graph, block, port):
    """A function that returns the port's messages."""
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return lambda: [store.get_message(i) for i in range(store.num_messages())]


def run(*chain):
    graph = gr.top_block()
    graph.connect(*chain)
    graph.run()


def start_command(line, **options):
    """A process that hears Ctrl-C, even if the tests run in the background and ignore it."""

    def listen_again():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    return subprocess.Popen(line, preexec_fn=listen_again, **options)


def read_all(recording):
    return recording.read(0, recording.length)


def wait_until(condition):
    give_up_s = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < give_up_s, "it never happened"
        time.sleep(0.002)
