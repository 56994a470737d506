# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph without a window, which prints a line whenever the verdict changes.

scripts/run python examples/watch_stream.py

Put a radio's source block in the place of the simulator and its throttle.
"""

import time

from gnuradio import blocks, cthocs, gr

RATE_HZ = 250e3
previous: list[str] | None = None


def print_changes(report: cthocs.StreamReport) -> None:
    global previous
    labels = [signal.modulation for signal in report.signals]
    if labels != previous:
        print(f"{report.start_s:.2f} s: {', '.join(labels) or 'no signal'}")
    previous = labels


source = cthocs.signal_source("bpsk", sample_rate_hz=RATE_HZ, symbol_rate_hz=19.2e3, snr_db=20)
analyzer = cthocs.analyzer(RATE_HZ, window_length=32768, on_report=print_changes)
graph = gr.top_block()
graph.connect(source, blocks.throttle(gr.sizeof_gr_complex, RATE_HZ), analyzer)

graph.start()
time.sleep(1.5)
source.set_modulation("16qam")
time.sleep(1.5)
graph.stop()
graph.wait()
print(f"skipped windows: {analyzer.skipped_windows()}")
