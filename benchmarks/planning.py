# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks `plan` against Monte Carlo: how many kept samples its goal really takes.

scripts/run python benchmarks/planning.py
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from gnuradio import cthocs
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

FACTORS = np.array([0.65, 0.82, 1, 1.22, 1.5])  # Of the planned length.
LINES = ((2, 1, 1), (2, 0, 0), (4, 0, 0))
CLASS_LISTS = (
    ("bpsk", "qpsk", "8psk", "16qam"),
    ("qpsk", "8psk"),
    ("qpsk", "16qam"),
    ("bpsk", "8psk"),
)
MAX_LENGTH = 100_000  # Longer windows only take longer to simulate.


def random_job(number: int) -> dict[str, Any]:
    """Drawn until the plan has no warning, and so lies in the range that it vouches for."""
    random = np.random.default_rng([9, number])
    while True:
        job: dict[str, Any] = {
            "snr_db": round(random.uniform(0, 20)),
            "samples_per_symbol": round(random.uniform(4, 20), 2),
            "pulse": str(random.choice(["rrc:0.2", "rrc:0.35", "rrc:0.7", "rc:0.3"])),
            "gamma": float(random.choice([0.01, 0.03, 0.1, 0.3, 1])),
        }
        goal = float(random.choice([0.8, 0.9, 0.95, 0.99]))
        if number % 2:
            job |= {"classes": CLASS_LISTS[random.integers(len(CLASS_LISTS))], "accuracy": goal}
        else:
            job |= {"classes": (str(random.choice(CLASS_LISTS[0])),), "detection_probability": goal}
            job |= {"false_alarm_probability": 1 / 10 ** int(random.integers(2, 7))}
        planned = cthocs.plan(**job)
        if not planned.warnings and planned.length <= MAX_LENGTH:
            return job


def success_rates(job: dict[str, Any], trials: int) -> np.ndarray:
    """At each of `FACTORS`. A detection counts for the one line that passes most often."""
    lengths = np.rint(FACTORS * cthocs.plan(**job).length).astype(int)
    successes = np.zeros((len(lengths), len(LINES)))
    random, classes = np.random.default_rng(0), job["classes"]
    for trial in range(trials):
        label = classes[trial % len(classes)]
        rates = {
            "symbol_rate_hz": 1 / job["samples_per_symbol"],
            "carrier_hz": random.uniform(-0.01, 0.01),
        }
        timing = {"phase_rad": random.uniform(0, 7), "delay_symbols": random.random()}
        model = cthocs.SignalModel(
            label, pulse=job["pulse"], snr_db=job["snr_db"], seed=trial, **rates, **timing
        )
        samples, clock = model.samples(lengths[-1]), {"gamma": job["gamma"], "seed": trial}
        for row, length in zip(successes, lengths, strict=True):
            if "accuracy" in job:
                paper = cthocs.Classifier(
                    pulse=job["pulse"], amplitude=1, classes=classes, method="paper", **rates
                )
                row += paper.classify(samples[:length], **clock).modulation == label
                continue
            options = {"false_alarm_probability": job["false_alarm_probability"], "harmonics": 1}
            (window,) = cthocs.estimate(
                samples[:length], [line[:2] for line in LINES], **clock, **rates, **options
            )
            row += [
                order.detected[order.moments.index(model.cycle_hz(*line))]
                for order, line in zip(window.orders, LINES, strict=True)
            ]
    return successes.max(axis=1) / trials


def needed_over_planned(job: dict[str, Any], trials: int) -> float:
    """Where a straight line through the success rates, on a normal scale, meets the goal."""
    rates = np.clip(success_rates(job, trials), 0.5 / trials, 1 - 0.5 / trials)
    scores = ndtri(rates)
    weights = np.exp(-(scores**2) / 2) / np.sqrt(rates * (1 - rates))
    slope, offset = np.polyfit(FACTORS**0.5, scores, 1, w=weights)
    goal = job.get("accuracy") or job["detection_probability"]
    return float((ndtri(goal) - offset) / slope) ** 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, default=60, help="random ones (default: 60)")
    parser.add_argument("--first", type=int, default=0, help="the first one's number")
    parser.add_argument("--trials", type=int, default=1000, help="of each (default: 1000)")
    options = parser.parse_args()
    threadpool_limits(1, "blas")
    jobs = [random_job(options.first + number) for number in range(options.jobs)]
    with ProcessPoolExecutor() as pool:
        ratios = np.array(list(pool.map(partial(needed_over_planned, trials=options.trials), jobs)))
    for job, ratio in zip(jobs, ratios, strict=True):
        print(f"{ratio:5.2f} {cthocs.plan(**job).samples_kept:6} kept ", *job.values())
    for goal in ("detection_probability", "accuracy"):
        own = ratios[[goal in job for job in jobs]]
        print(
            f"{goal}, needed over planned: median {np.median(own):.2f}, from {own.min():.2f} "
            f"to {own.max():.2f}; {np.sum(np.abs(own - 1) <= 0.25)} of {len(own)} within 25%"
        )


if __name__ == "__main__":
    main()
