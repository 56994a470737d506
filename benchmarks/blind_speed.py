# SPDX-License-Identifier: GPL-3.0-or-later
"""The time that `analyze` takes for one window, once it is warm.

scripts/run python benchmarks/blind_speed.py
"""

import time
from statistics import median

from gnuradio import cthocs
from threadpoolctl import threadpool_limits

RUNS = 5
SCENES = {"noise": -60, "QPSK": 15}  # The SNR, in dB.


def time_s(snr_db: float, length: int, gamma: float) -> float:
    model = {"symbol_rate_hz": 1 / 8, "carrier_hz": 1 / 8, "snr_db": snr_db}
    samples, times_s = cthocs.simulate("qpsk", length, pulse="rrc:0.35", **model), []
    for _ in range(RUNS + 1):
        started_s = time.perf_counter()
        cthocs.analyze(samples, 1.0, gamma=gamma, window_length=length)
        times_s.append(time.perf_counter() - started_s)
    return median(times_s[1:])


def main() -> None:
    threadpool_limits(1, "blas")
    for name, snr_db in SCENES.items():
        for gamma in (1, 0.25):
            cells = (f"2^{n}: {1e3 * time_s(snr_db, 2**n, gamma):4.0f} ms" for n in (15, 18, 20))
            print(f"{name:6} gamma {gamma:<5}", *cells, sep="   ", flush=True)


if __name__ == "__main__":
    main()
