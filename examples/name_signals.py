# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the signals in a recording, from half of its samples.

scripts/run python examples/name_signals.py examples/sensors_433.92M_250k.cu8
"""

import sys

from gnuradio import cthocs

if len(sys.argv) != 2:
    sys.exit(__doc__)

for signal in cthocs.analyze(cthocs.open_recording(sys.argv[1]), gamma=0.5).signals:
    rate = f"{signal.symbol_rate_hz:.0f} Bd" if signal.symbol_rate_hz else "no symbol rate"
    print(f"{signal.modulation}, {rate}, {signal.carrier_hz:+.0f} Hz from the centre")
