# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate a signal, keep a fraction of its samples, identify it and draw a picture."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..analysis.pipeline import analyze
from ..estimation.estimator import estimate
from ..theory.constellations import PAPER_CLASSES
from ..theory.signal_model import SignalModel
from . import arguments
from .analyze import print_report
from .output import tell

_LENGTH = 2**18
_ORDERS = [(2, 1), (2, 0), (4, 0)]


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--modulation", type=str.lower, choices=PAPER_CLASSES, default="qpsk", help="default: qpsk")
    add("--snr", type=arguments.number, default=15.0, metavar="DB", help="in-band (default: 15)")
    add(
        "--plot",
        type=arguments.picture_path,
        default=Path("cthocs-demo.png"),
        metavar="FILE",
        help="default: %(default)s",
    )
    arguments.add_json_option(parser, "with the result")
    arguments.add_clock_options(parser, gamma=0.1)


def run(options: Namespace) -> int:
    from ..display.lag_spectra import plot_lag_spectra  # matplotlib is slow to import.

    model = SignalModel(
        options.modulation,
        sample_rate_hz=1e6,
        symbol_rate_hz=137e3,
        carrier_hz=21e3,
        pulse="rrc:0.35",
        snr_db=options.snr,
        seed=options.seed,
    )
    sent = (
        f"{options.modulation}, {model.symbol_rate_hz:g} Bd, "
        f"carrier {model.carrier_hz:g} Hz, SNR {options.snr:g} dB"
    )
    tell(f"simulating {sent}; the analysis is told only the sample rate")
    samples = model.samples(_LENGTH)
    clock = {"gamma": options.gamma, "seed": options.seed}
    report = analyze(samples, model.sample_rate_hz, front_end="off", **clock)
    print_report("demo", report, options.json)

    (window,) = estimate(
        samples, _ORDERS, sample_rate_hz=model.sample_rate_hz, spectrum_bins=1024, **clock
    )
    found = report.signals[0].modulation if report.signals else "no signal"
    title = f"Sent: {sent}. Found from {100 * options.gamma:g}% of the samples: {found}"
    plot_lag_spectra(options.plot, window.orders, title)
    tell(f"the lag-product spectra are in {options.plot}")
    return 0
