# SPDX-License-Identifier: GPL-3.0-or-later
"""How one window's time and memory grow with its length, the order, the lags and gamma.

scripts/run python benchmarks/scaling.py
"""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from gnuradio import cthocs
from threadpoolctl import threadpool_limits

RATES = {"symbol_rate_hz": 0.1213, "carrier_hz": 0.0071}
JOB: dict[str, Any] = {"length": 2**17, "gamma": 0.1, "orders": [(4, 0), (4, 2), (6, 3)]}
CHANGES: dict[str, dict[str, Any]] = {
    "the job": {},
    **{f"window 2^{n}": {"length": 2**n} for n in (14, 20, 23)},
    **{f"gamma {gamma}": {"gamma": gamma} for gamma in (0.01, 1)},
    **{f"order {n}, every q": {"orders": [(n, q) for q in range(n + 1)]} for n in (2, 4, 6, 8)},
    **{
        f"C42, {count} distinct lags": {"orders": [(4, 2, [i % count for i in range(4)])]}
        for count in (1, 2, 4)
    },
    "C21 at 64 lags": {"orders": [(2, 1, [0, lag]) for lag in range(64)]},
}


def memory_mb(key: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) / 1024


def measure(way: str, length: int, gamma: float, orders: list[Any]) -> tuple[float, float]:
    """The warm time in milliseconds, and the peak memory beyond the input's in megabytes."""
    import_module("scipy.signal")  # Its memory is no part of a window's.
    snr_db = -60 if way == "blind, noise" else 15
    samples = cthocs.simulate("qpsk", length, pulse="rrc:0.35", snr_db=snr_db, **RATES)
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far.
    before_mb = memory_mb("VmRSS")
    action: Callable[[np.ndarray], Any]
    if way.startswith("blind"):
        action = partial(cthocs.analyze, sample_rate_hz=1.0, gamma=gamma, window_length=length)
    else:
        known: dict[str, Any] = RATES if way == "known" else {}
        action = cthocs.Estimator(orders, gamma=gamma, window_length=length, **known).push
    times_s = []
    for _ in range(4 if way.startswith("blind") else 8):
        started_s = time.perf_counter()
        action(samples)
        times_s.append(time.perf_counter() - started_s)
    return 1e3 * median(times_s[1:]), memory_mb("VmHWM") - before_mb


def main() -> None:
    threadpool_limits(1, "blas")
    ways = ("known", "search", "blind, QPSK", "blind, noise")
    print(f"{'':22}" + "".join(f"{way:>22}" for way in ways))
    for name, change in CHANGES.items():
        cells = []
        for way in ways[: 2 if "orders" in change else 4]:
            with ProcessPoolExecutor(1) as fresh_process:
                time_ms, size_mb = fresh_process.submit(measure, way, **JOB | change).result()
            cells.append(f"{time_ms:10.3g} ms{size_mb:6.0f} MB")
        print(f"{name:22}" + "".join(cells), flush=True)


if __name__ == "__main__":
    main()
