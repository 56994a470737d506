# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the blind analysis, which `analyze` and `live` share."""

from argparse import ArgumentParser, Namespace

from ..analysis.families.registry import LABELS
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
        help=f"analyse at most this many samples at a time (default: {default_window})",
    )
    add(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="likelihood chooses among all labels; paper is the minimum-distance classifier of "
        "the paper, with its four classes (default: %(default)s)",
    )
    add(
        "--false-alarm",
        type=arguments.fraction,
        default=AnalysisOptions.false_alarm_probability,
        metavar="P",
        help="the probability that noise is taken for a spectral line, in each spectrum that is "
        "searched (default: %(default)g)",
    )
    add(
        "--max-signals",
        type=arguments.count,
        default=AnalysisOptions.max_signals,
        metavar="N",
        help="separate up to this many signals that overlap in both time and frequency; at most 4. "
        "Signals that lie apart are always listed (default: %(default)s)",
    )
    arguments.add_clock_options(parser)

    add = parser.add_argument_group(
        "what you know about the signal (the rest is estimated)"
    ).add_argument
    add(
        "--center",
        type=arguments.hertz,
        metavar="HZ",
        help="analyse only the band around this frequency: an offset from the tuning, or a radio "
        "frequency such as 445.4M if the tuning is known",
    )
    add(
        "--bandwidth",
        type=arguments.positive_hertz,
        metavar="HZ",
        help="the width of the band around --center",
    )
    add(
        "--symbol-rate",
        type=arguments.positive_hertz,
        metavar="HZ",
        help="the symbol rate, in baud",
    )
    add(
        "--carrier",
        type=arguments.hertz,
        metavar="HZ",
        help="the carrier frequency, given in the same way as --center",
    )
    add(
        "--pulse",
        metavar="P",
        help="the pulse shape and its roll-off: rc:0.3, rrc:0.35 or rect, for example",
    )
    add(
        "--amplitude", type=arguments.positive, metavar="A", help="the rms amplitude of the symbols"
    )
    add(
        "--classes",
        metavar="A,B,...",
        help=f"choose only among these labels (default: all of {', '.join(LABELS)})",
    )
    add(
        "--constellation",
        type=arguments.named_points,
        action="append",
        default=[],
        metavar="NAME=P,...",
        help="add a constellation of your own, such as tee=1,-1,1j; may be given several times",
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
