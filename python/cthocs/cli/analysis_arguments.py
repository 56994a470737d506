# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the blind analysis, which `analyze` and `live` share."""

from argparse import ArgumentParser, Namespace

from ..analysis.blind.catalogue import LABELS
from ..analysis.options import AnalysisOptions
from ..classification.classifier import METHODS
from ..classification.decision import Classes
from . import arguments


def add_analysis_options(parser: ArgumentParser, default_window: str) -> None:
    add = parser.add_argument_group("analysis").add_argument
    add(
        "--window",
        type=arguments.count,
        metavar="L",
        help=f"the most samples in one window (default: {default_window})",
    )
    add(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="the classifier (default: %(default)s)",
    )
    add(
        "--false-alarm",
        type=arguments.fraction,
        default=AnalysisOptions.false_alarm_probability,
        metavar="P",
        help="that noise passes for a line in one spectrum (default: %(default)g)",
    )
    add(
        "--max-signals",
        type=arguments.count,
        default=AnalysisOptions.max_signals,
        metavar="N",
        help="how many may overlap in both time and frequency, up to 4 (default: %(default)s)",
    )
    arguments.add_clock_options(parser)

    add = parser.add_argument_group("what you know; the rest is estimated").add_argument
    add("--center", type=arguments.number, metavar="HZ", help="of the one band to analyse")
    add("--bandwidth", type=arguments.positive, metavar="HZ", help="of that band")
    add("--symbol-rate", type=arguments.positive, metavar="HZ")
    add("--carrier", type=arguments.number, metavar="HZ")
    add("--pulse", metavar="P", help="such as rc:0.3, rrc:0.35 or rect")
    add("--amplitude", type=arguments.positive, metavar="A")
    add("--classes", metavar="A,B,...", help=f"among {', '.join(LABELS)} (default: all)")
    add(
        "--constellation",
        type=arguments.named_points,
        action="append",
        default=[],
        metavar="NAME=P,...",
        help="one more class, such as 4pam=-3,-1,1,3 or tee=1,-1,1j; repeatable",
    )


def analysis_options(options: Namespace) -> AnalysisOptions:
    if (options.center is None) != (options.bandwidth is None):
        raise ValueError("give both --center and --bandwidth, or neither")
    return AnalysisOptions(
        gamma=options.gamma,
        seed=options.seed,
        min_spacing=options.min_spacing,
        front_end=options.front_end,
        center_hz=options.center,
        bandwidth_hz=options.bandwidth,
        symbol_rate_hz=options.symbol_rate,
        carrier_hz=options.carrier,
        pulse=options.pulse,
        amplitude=options.amplitude,
        classes=_classes(options),
        method=options.method,
        false_alarm_probability=options.false_alarm,
        window_length=options.window or AnalysisOptions.window_length,
        max_signals=options.max_signals,
    )


def _classes(options: Namespace) -> Classes | None:
    if not options.constellation:
        return options.classes
    labels = LABELS if options.classes is None else options.classes.split(",")
    return {label.strip(): label.strip() for label in labels} | dict(options.constellation)
