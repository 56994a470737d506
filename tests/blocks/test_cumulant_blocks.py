# SPDX-License-Identifier: GPL-3.0-or-later
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, cthocs, gr
from helpers import RATES, assert_same_windows, listen, run, source, with_dropped_as_nan

ORDERS = [(4, 0), (4, 2, [0, 3, -2, 1.5]), (6, 3)]


@pytest.fixture(scope="module")
def signal():
    return cthocs.simulate("qpsk", 60_000, cnr_db=15, **RATES)


def separate_blocks(graph, x, orders, gamma, chunk=None, **options):
    lags = cthocs.channel_lags(orders)
    lines, sampler = cthocs.delay_lines(lags), cthocs.sample_and_hold(len(lags))
    sink = cthocs.cumulant_sink(orders, **options)
    graph.connect(source(x, chunk), lines)
    graph.connect(cthocs.nu_clock(gamma), (sampler, len(lags)))
    for port in range(len(lags)):
        graph.connect((lines, port), (sampler, port), (sink, port))
    graph.connect((sampler, len(lags)), (sink, len(lags)))
    return sink


def fused_block(graph, x, orders, gamma, chunk=None, **options):
    chain = cthocs.cumulant_chain(orders, gamma=gamma, **options)
    graph.connect(source(x, chunk), chain)
    return chain


BOTH = pytest.mark.parametrize("build", [separate_blocks, fused_block])


@BOTH
@pytest.mark.parametrize("chunk", [None, 1, 1009])
@pytest.mark.parametrize(
    "options",
    [
        {"window_length": 20_000, **RATES},
        {"window_length": 25_001, "overlap": 0.4, "taper": "hann"},
        {"window_length": 2**24},
    ],
    ids=["known", "search", "short-stream"],
)
def test_blocks_give_the_array_results_whatever_the_buffers(signal, build, chunk, options):
    graph = gr.top_block()
    block = build(graph, signal, ORDERS, 0.1, chunk, **options)
    graph.run()
    assert_same_windows(block.results(), cthocs.estimate(signal, ORDERS, gamma=0.1, **options))


@BOTH
def test_nan_in_dropped_samples_changes_nothing(signal, build):
    damaged = with_dropped_as_nan(signal, cthocs.kept_indices(len(signal), 0.1))
    graph = gr.top_block()
    block = build(graph, damaged, [(4, 0)], 0.1, window_length=len(signal))
    graph.run()
    assert_same_windows(block.results(), cthocs.estimate(signal, [(4, 0)], gamma=0.1))


@BOTH
def test_the_last_partial_window_is_always_published(signal, build):
    for _ in range(25):
        graph = gr.top_block()
        block = build(graph, signal[:5000], [(4, 0)], 0.2, window_length=4000, **RATES)
        classifier = cthocs.min_distance_classifier()
        graph.msg_connect(block, "cumulants", classifier, "cumulants")
        graph.run()
        assert [verdict.start_sample for verdict in classifier.results()] == [0, 4000]


def test_messages_hold_the_results(signal):
    graph = gr.top_block()
    block = fused_block(
        graph, signal, ORDERS, 0.2, window_length=40_000, spectrum_bins=500, **RATES
    )
    cumulants, spectra = listen(graph, block, "cumulants"), listen(graph, block, "spectrum")
    graph.run()

    window, message = block.results()[0], pmt.to_python(cumulants()[0])
    for key in ("start_sample", "length", "samples_used", "samples_invalid", "partial"):
        assert message[key] == getattr(window, key)
    assert message["carrier_hz"] == RATES["carrier_hz"]
    for sent, result in zip(message["orders"], window.orders, strict=True):
        assert (sent["n"], sent["q"], tuple(sent["lags"])) == (result.n, result.q, result.lags)
        np.testing.assert_array_equal(sent["cycle_hz"], result.cumulants.cycle_hz)
        np.testing.assert_array_equal(sent["cumulant"], result.cumulants.values)
        np.testing.assert_array_equal(sent["moment_error"], result.moments.standard_errors)
        np.testing.assert_array_equal(sent["detected"], result.detected)

    pdu = spectra()[0]
    about, levels_db = pmt.to_python(pmt.car(pdu)), pmt.to_python(pmt.cdr(pdu))
    peak = np.argmax(levels_db)
    assert pmt.is_pdu(pdu)
    assert (about["n"], about["q"], len(levels_db)) == (4, 0, 500)
    assert about["first_hz"] + peak * about["step_hz"] == pytest.approx(
        4 * RATES["carrier_hz"], abs=1e-3
    )
    assert levels_db[peak] > about["threshold_db"][peak]


def test_a_lag_product_can_feed_the_sink_as_order_one(signal):
    graph, sampler = gr.top_block(), cthocs.sample_and_hold()
    sink = cthocs.cumulant_sink([(1, 0)], window_length=len(signal))
    graph.connect(source(signal), sampler, cthocs.lag_product(4, 0), sink)
    graph.connect(cthocs.nu_clock(0.2), (sampler, 1), (sink, 1))
    graph.run()
    expected = cthocs.cyclic_moments(signal, 4, 0, gamma=0.2)
    np.testing.assert_allclose(
        sink.results()[0].orders[0].moments.values, expected.values, rtol=1e-3
    )


def test_history_is_bounded(signal):
    chain = cthocs.cumulant_chain([(2, 1)], window_length=1000, history_length=5, **RATES)
    run(source(signal), chain)
    assert [window.start_sample for window in chain.results()] == list(range(55_000, 60_000, 1000))
    assert chain.result_count() == 60


def test_locking_or_stopping_ends_a_window_with_every_sample_taken():
    graph = gr.top_block()
    chain = cthocs.cumulant_chain([(2, 1)], window_length=2**24, **RATES)
    graph.connect(cthocs.signal_source("qpsk", **RATES), chain)
    graph.start()
    taken = []
    for stage in range(3):
        while chain.nitems_read(0) < 50_000:
            time.sleep(0.002)
        graph.lock()
        while chain.result_count() == stage:
            time.sleep(0.002)
        taken.append(chain.nitems_read(0) + 1)
        graph.unlock()
    graph.stop()
    graph.wait()

    windows = chain.results()[:3]
    assert [window.length for window in windows] == taken
    assert [window.start_sample for window in windows] == [0, *np.cumsum(taken[:2])]


def test_kept_samples_that_a_restart_loses_are_in_no_window():
    graph, sink = gr.top_block(), cthocs.cumulant_sink([(2, 1)], window_length=1000)
    indices = blocks.vector_source_b([], False, 8)
    graph.connect(values := blocks.vector_source_c([]), (sink, 0))
    graph.connect(indices, (sink, 1))
    for start in (0, 1000 + 2500):
        values.set_data([1] * 1000)
        indices.set_data(np.arange(start, start + 1000).view(np.uint8))
        graph.run()
    assert [(w.start_sample, w.length, w.samples_used) for w in sink.results()] == [
        (0, 1000, 1000),
        (3500, 1000, 1000),
    ]


def test_indices_that_do_not_rise_end_the_stream_without_a_hang():
    graph, sink = gr.top_block(), cthocs.cumulant_sink([(2, 1)])
    graph.connect(blocks.null_source(8), (sink, 0))
    graph.connect(blocks.null_source(8), (sink, 1))
    graph.run()
    assert sink.results() == []
