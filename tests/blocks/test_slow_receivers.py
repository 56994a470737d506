# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages do not pile up behind a block that reads them slowly."""

import threading

import numpy as np
import pmt
from gnuradio import blocks, cthocs, gr
from helpers import listen, wait_until

PACKET, COUNT, MOST_UNREAD = 2**18, 40, 16
PORT = pmt.intern("in")


class HeldReceiver(gr.basic_block):
    def __init__(self):
        super().__init__("held", None, None)
        self.released, self.starts = threading.Event(), []
        self.message_port_register_in(PORT)
        self.set_msg_handler(PORT, self.take)

    def take(self, packet):
        self.released.wait()
        self.starts.append(pmt.to_python(pmt.car(packet))["start_sample"])


def link(*throttle):
    graph, receiver = gr.top_block(), HeldReceiver()
    encoder = cthocs.packet_encoder(sample_rate_hz=2e6, gamma=0.001, packet_length=PACKET)
    graph.connect(blocks.null_source(8), *throttle, blocks.head(8, PACKET * COUNT), encoder)
    graph.msg_connect(encoder, "packets", receiver, "in")
    return graph, encoder, receiver


def test_a_live_stream_drops_and_counts_only_the_slow_receivers_packets(capfd):
    graph, encoder, receiver = link(blocks.throttle(8, 2e7))
    others = listen(graph, encoder, "packets")
    graph.start()
    try:
        wait_until(lambda: len(others()) == COUNT)
        assert receiver.nmsgs(PORT) == MOST_UNREAD
    finally:
        receiver.released.set()
    wait_until(lambda: len(receiver.starts) + encoder.dropped_messages() == COUNT)
    graph.stop()
    graph.wait()
    assert len(receiver.starts) <= MOST_UNREAD + 1
    assert "too slowly" in "".join(capfd.readouterr())


def test_a_stored_stream_waits_and_loses_nothing():
    graph, encoder, receiver = link()
    graph.start()
    wait_until(lambda: receiver.nmsgs(PORT) >= MOST_UNREAD)
    threading.Event().wait(0.3)
    unread = receiver.nmsgs(PORT)
    receiver.released.set()
    wait_until(lambda: len(receiver.starts) + encoder.dropped_messages() == COUNT)
    graph.stop()
    graph.wait()
    assert unread == MOST_UNREAD
    np.testing.assert_array_equal(receiver.starts, PACKET * np.arange(COUNT))
