# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the simulated recording of the examples: steady QPSK, and bursts of 2FSK.

scripts/run python benchmarks/example_recording.py examples/sensors_433.92M_250k.cu8
"""

import sys

import numpy as np
from gnuradio import cthocs
from numpy.typing import NDArray
from signals import frequency_keyed, tuned, white_noise

RATE_HZ = 250e3
LENGTH = 131072


def cu8_bytes() -> NDArray[np.uint8]:
    random, times = np.random.default_rng(1), np.arange(LENGTH)
    qpsk = cthocs.simulate(
        "qpsk",
        LENGTH,
        sample_rate_hz=RATE_HZ,
        symbol_rate_hz=32e3,
        carrier_hz=55e3,
        pulse="rrc:0.35",
    )
    fsk = frequency_keyed(random.choice([-1, 1], 6000), times * 9600 / RATE_HZ, 1.0, 1.0)
    is_on = abs(times % 65536 - 28000) < 16000
    x = 0.15 * qpsk + 0.1 * is_on * tuned(fsk, -60e3 / RATE_HZ) + 0.04 * white_noise(random, LENGTH)
    levels = 128 * x.astype(np.complex64).view(np.float32) + 127.5
    return np.clip(np.round(levels), 0, 255).astype(np.uint8)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    cu8_bytes().tofile(sys.argv[1])
