# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import oracle
import pmt
import pytest
from gnuradio import blocks, cthocs, gr
from helpers import RATES, collect, noise, run, source

CHUNKS = pytest.mark.parametrize("chunk", [None, 1, 333])


def tag_at(offset):
    return gr.python_to_tag([offset, pmt.intern("mark"), pmt.from_long(offset), pmt.PMT_F])


def delay(x, lags, chunk=None):
    graph, lines = gr.top_block(), cthocs.delay_lines(lags)
    graph.connect(source(x, chunk, [tag_at(len(x) - 1)]), lines)
    sinks = collect(graph, lines, len(set(lags)))
    graph.run()
    assert all([tag.offset for tag in sink.tags()] == [len(x) - 1] for sink in sinks)
    return np.array([sink.data() for sink in sinks])


@CHUNKS
@pytest.mark.parametrize("lags", [[0], [5, 0, 5, 2], [-3, 1], [-20_000, 15_000], [-40_000, 40_000]])
def test_integer_lags_are_exact(lags, chunk):
    x = noise(30_000)
    expected = [oracle.delayed(x, lag) for lag in sorted(set(lags))]
    np.testing.assert_array_equal(delay(x, lags, chunk), expected)


@pytest.mark.parametrize("frequency", [0, 0.05, -0.23, 0.33, 0.4])
def test_fractional_lags_are_within_80_db(frequency):
    lags = np.array([-7.9, -1e-20, 0.01, 0.25, 0.5, 40.7])
    times = np.arange(400)
    delayed = delay(np.exp(2j * np.pi * frequency * times), list(lags))
    expected = np.exp(2j * np.pi * frequency * (times - lags[:, None]))
    assert np.abs(delayed - expected)[:, 60:-60].max() < 1e-4


@CHUNKS
def test_clock_block_is_the_clock(chunk):
    clock, sink = cthocs.nu_clock(0.07, seed=12), blocks.vector_sink_b()
    if chunk:
        clock.set_max_noutput_items(chunk)
    run(clock, blocks.head(1, 40_000), sink)
    np.testing.assert_array_equal(
        np.flatnonzero(sink.data()), cthocs.kept_indices(40_000, 0.07, 12)
    )


@CHUNKS
@pytest.mark.parametrize("output", ["kept", "zero_filled", "held"])
def test_sample_and_hold(output, chunk):
    channels = np.array([noise(20_000, seed) for seed in range(3)])
    kept = cthocs.kept_indices(20_000, 0.1, 4)
    dropped = int(np.setdiff1d(np.arange(5000, 6000), kept)[0])

    graph, sampler = gr.top_block(), cthocs.sample_and_hold(3, output)
    for port, x in enumerate(channels):
        graph.connect(source(x, chunk, [tag_at(dropped)] * (port == 1)), (sampler, port))
    graph.connect(cthocs.nu_clock(0.1, 4), (sampler, 3))
    sinks = collect(graph, sampler, 3)
    index_sink = blocks.vector_sink_b(8)
    if output == "kept":
        graph.connect((sampler, 3), index_sink)
    graph.run()

    zero_filled = np.zeros_like(channels)
    zero_filled[:, kept] = channels[:, kept]
    latest = np.maximum.accumulate(np.isin(np.arange(20_000), kept) * np.arange(20_000))
    expected = {
        "kept": channels[:, kept],
        "zero_filled": zero_filled,
        "held": zero_filled[:, latest],
    }
    np.testing.assert_array_equal([sink.data() for sink in sinks], expected[output])
    tag_offset = np.searchsorted(kept, dropped) if output == "kept" else dropped
    assert [[tag.offset for tag in sink.tags()] for sink in sinks] == [[], [tag_offset], []]
    if output == "kept":
        np.testing.assert_array_equal(np.array(index_sink.data(), np.uint8).view(np.int64), kept)


@pytest.mark.parametrize(
    ("q", "lags"),
    [(0, [0]), (1, [0]), (1, [3, 0]), (2, [1, 0, 1, 4]), (3, [7, 6, 5, 4, 3, 2, 1, 0])],
)
def test_lag_product(q, lags):
    x = noise(5000)
    graph, lines = gr.top_block(), cthocs.delay_lines(lags)
    product = cthocs.lag_product(len(lags), q, lags)
    graph.connect(source(x, tags=[tag_at(9)]), lines)
    for port in range(len(set(lags))):
        graph.connect((lines, port), (product, port))
    (sink,) = collect(graph, product, 1)
    graph.run()
    np.testing.assert_allclose(sink.data(), np.prod(oracle.factors(x, q, lags), axis=0), rtol=1e-5)
    assert [tag.offset for tag in sink.tags()] == [9]


def test_source_block_is_the_simulator():
    model = {"pulse": "rrc:0.35", "snr_db": 10, "seed": 3, **RATES}
    sink = blocks.vector_sink_c()
    run(cthocs.signal_source("16qam", **model), blocks.head(8, 30_000), sink)
    np.testing.assert_array_equal(sink.data(), cthocs.simulate("16qam", 30_000, **model))
