# SPDX-License-Identifier: GPL-3.0-or-later
"""The bytes on the link from sensor to processor, against those of the full stream.

scripts/run python benchmarks/link.py
"""

import pmt
from gnuradio import blocks, cthocs, gr

RATE_HZ, DURATION_S = 2.4e6, 2.0
SAMPLE_BYTES = {"cf32": 8, "cs16": 4, "cs8": 2}


def bytes_sent(gamma: float, sample_format: str) -> int:
    """ZeroMQ's message blocks send each PMT as it is serialised here."""
    source = cthocs.signal_source(symbol_rate_hz=0.1, amplitude=0.2)
    encoder = cthocs.packet_encoder(
        sample_rate_hz=RATE_HZ, gamma=gamma, sample_format=sample_format
    )
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, int(RATE_HZ * DURATION_S)), encoder)
    graph.msg_connect(encoder, "packets", store, "store")
    graph.run()
    return sum(len(pmt.serialize_str(store.get_message(i))) for i in range(store.num_messages()))


def main() -> None:
    print("gamma  format  MB/s  saving against the same format, and against cf32")
    for gamma, sample_format in ((0.25, "cf32"), (0.25, "cs16"), (0.1, "cs16"), (0.1, "cs8")):
        per_sample = bytes_sent(gamma, sample_format) / (RATE_HZ * DURATION_S)
        print(
            f"{gamma:5}  {sample_format:6}  {per_sample * RATE_HZ / 1e6:4.2f}  "
            f"{SAMPLE_BYTES[sample_format] / per_sample:5.2f}×  {8 / per_sample:5.1f}×"
        )


if __name__ == "__main__":
    main()
