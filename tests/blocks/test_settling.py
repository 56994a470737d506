# SPDX-License-Identifier: GPL-3.0-or-later
"""What a block leaves out after a retune, while a driver may still deliver older samples."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, cthocs, gr
from gnuradio.cthocs import _native
from helpers import listen, run, source

RATE_HZ, RETUNE, LENGTH = 250e3, 1000, 400_000
SETTLED = RETUNE + 50_000 + 2**18
KNOWN = {"symbol_rate_hz": 1e3, "carrier_hz": 0, "window_length": LENGTH, "when_behind": "wait"}
OPENING = {0: {"rx_rate": RATE_HZ, "rx_freq": 1e8}}
RETUNED = OPENING | {RETUNE: {"rx_freq": 2e8}}


def radio(events, length=LENGTH):
    """A source that the blocks do not know, so they take it for a radio."""
    starts = [*events, length]
    chunks = (
        _native.Chunk(
            np.ones((1, stop - start), np.complex64),
            [],
            [(key, pmt.to_pmt(value)) for key, value in events[start].items()],
            None,
        )
        for start, stop in zip(starts, starts[1:], strict=False)  # noqa: RUF007
    )
    return _native.chunk_source("radio", lambda: next(chunks, None), 1, False)


def spans(*chain, rate_hz=RATE_HZ, **options):
    block = cthocs.cumulant_chain([(2, 0)], sample_rate_hz=rate_hz, **KNOWN, **options)
    run(*chain, block)
    return [(w.start_sample, w.start_sample + w.length) for w in block.results()]


@pytest.mark.parametrize(
    ("settling_s", "settled"), [(None, SETTLED), (0.1, RETUNE + 25_000), (0, RETUNE)]
)
def test_a_radios_tag_starts_the_settling_time(settling_s, settled):
    assert spans(radio(RETUNED), settling_s=settling_s) == [(0, RETUNE), (settled, LENGTH)]


def test_an_overflow_does_not_end_it_and_another_retune_restarts_it():
    overflow = {5000: {"rx_rate": RATE_HZ, "rx_freq": 2e8}}
    assert spans(radio(RETUNED | overflow))[1:] == [(SETTLED, LENGTH)]
    assert spans(radio(RETUNED | {6000: {"rx_freq": 3e8}}))[1:] == [(SETTLED + 5000, LENGTH)]


def test_behind_a_decimator_it_lasts_as_long():
    found = spans(
        radio(RETUNED), blocks.keep_one_in_n(8, 4), rate_hz=RATE_HZ / 4, follow_tags=False
    )
    assert found[1][0] == SETTLED // 4


def test_kept_samples_settle_at_the_same_index():
    graph, sampler = gr.top_block(), cthocs.sample_and_hold(1)
    sink = cthocs.cumulant_sink([(2, 0)], sample_rate_hz=RATE_HZ, **KNOWN)
    graph.connect(radio(RETUNED), sampler, sink)
    graph.connect(cthocs.nu_clock(0.1, 0), (sampler, 1), (sink, 1))
    graph.run()
    assert [window.start_sample for window in sink.results()] == [0, SETTLED]


def test_a_stored_stream_loses_nothing_even_if_it_may_skip():
    tag = gr.tag_utils.python_to_tag((RETUNE, pmt.intern("rx_freq"), pmt.to_pmt(2e8)))
    block = cthocs.cumulant_chain([(2, 0)], sample_rate_hz=1e4, **KNOWN | {"when_behind": "skip"})
    run(source(np.ones(3000), tags=[tag]), block)
    assert [window.start_sample for window in block.results()] == [0, RETUNE]


def test_a_recording_and_a_link_leave_it_out_once(tmp_path):
    graph, first = gr.top_block(), radio(RETUNED)
    clock = {"sample_rate_hz": RATE_HZ, "gamma": 0.1}
    encoder, decoder = cthocs.packet_encoder(**clock), cthocs.packet_decoder()
    sink = cthocs.cumulant_sink([(2, 0)], sample_rate_hz=RATE_HZ, **KNOWN)
    graph.connect(first, cthocs.compressed_sink(tmp_path / "a", **clock))
    graph.connect(first, encoder)
    graph.msg_connect(encoder, "packets", decoder, "packets")
    for port in range(2):
        graph.connect((decoder, port), (sink, port))
    messages = listen(graph, sink, "cumulants")
    graph.run()
    captures = cthocs.open_recording(tmp_path / "a").captures
    assert [(c.samples, c.frequency_hz) for c in captures] == [
        (range(RETUNE), 1e8),
        (range(SETTLED, LENGTH), 2e8),
    ]
    assert [window.start_sample for window in sink.results()] == [0, SETTLED]
    assert pmt.to_python(messages()[0])["center_frequency_hz"] == 1e8
    assert decoder.samples_missed() == 0


def test_a_scan_that_never_settles_is_told_why(capfd):
    hops = {start: {"rx_freq": 1e8 + start} for start in range(100_000, 1_500_000, 100_000)}
    assert spans(radio(OPENING | hops, 1_500_000)) == [(0, 100_000)]
    assert "lower settling_s" in "".join(capfd.readouterr())


@pytest.mark.parametrize("settling_s", [-1, np.nan, np.inf])
def test_a_bad_time_is_refused(settling_s):
    with pytest.raises(ValueError, match="settling_s"):
        cthocs.analyzer(RATE_HZ, settling_s=settling_s)
