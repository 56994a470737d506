# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the modulation, symbol rate and carrier in recordings."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ..analysis.options import AnalysisOptions
from ..analysis.pipeline import analyze_windows
from ..analysis.report import Report, combine
from ..classification.classifier import METHODS
from ..recordings.reader import open_recording
from ..theory.constellations import MODULATIONS, PAPER_CLASSES
from . import arguments
from .output import print_json, print_table, report_failure, warnings_about


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a WAV or cf32 file")
    arguments.add_json_option(parser, "for each file")
    parser.add_argument("--per-window", action="store_true", help="report each window apart")
    parser.add_argument(
        "--window",
        type=arguments.count,
        default=AnalysisOptions.window_length,
        metavar="L",
        help="the most samples in one window (default: %(default)s)",
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="the classifier (default: %(default)s)",
    )
    arguments.add_input_options(parser, front_end="auto")
    arguments.add_clock_options(parser)

    add = parser.add_argument_group("what you know; the rest is estimated").add_argument
    add("--symbol-rate", type=arguments.positive, metavar="HZ")
    add("--carrier", type=arguments.number, metavar="HZ")
    add("--pulse", metavar="P", help="such as rc:0.3, rrc:0.35 or rect")
    add("--amplitude", type=arguments.positive, metavar="A")
    add(
        "--classes",
        default=",".join(PAPER_CLASSES),
        metavar="A,B,...",
        help=f"among {', '.join(MODULATIONS)} (default: %(default)s)",
    )


def run(options: Namespace) -> int:
    known = AnalysisOptions(
        gamma=options.gamma,
        seed=options.seed,
        front_end=options.front_end,
        symbol_rate_hz=options.symbol_rate,
        carrier_hz=options.carrier,
        pulse=options.pulse,
        amplitude=options.amplitude,
        classes=options.classes,
        method=options.method,
        window_length=options.window,
    )
    return max([_analyze_file(file, known, options) for file in options.files])


def _analyze_file(file: str, known: AnalysisOptions, options: Namespace) -> int:
    try:
        with warnings_about(file):
            recording = open_recording(file, options.rate, options.format)
            span = recording.span(options.start, options.duration)
            windows = analyze_windows(recording, span, known)
            for report in windows if options.per_window else [combine(windows)]:
                print_report(file, report, options.json)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        return report_failure(file, error, options.json)
    return 0


def print_report(file: str, report: Report, as_json: bool) -> None:
    if as_json:
        print_json({"file": file, **asdict(report)})
        return
    print(
        f"{file}: {report.start_s:g} s to {report.start_s + report.duration_s:g} s at "
        f"{report.sample_rate_hz:.10g} Hz, {report.samples_used} samples used "
        f"(gamma {report.gamma:g})"
    )
    if not report.signals:
        print("  no signal")
        return
    columns = {
        "modulation": ("modulation", "s"),
        "confidence": ("confidence", ".2f"),
        "symbol rate (Bd)": ("symbol_rate_hz", ".7g"),
        "carrier (Hz)": ("carrier_hz", ".7g"),
        "SNR (dB)": ("snr_db", ".1f"),
        "start (s)": ("start_s", ".3f"),
        "duration (s)": ("duration_s", ".3f"),
    }
    rows = [
        [
            "-" if values[key] is None else format(values[key], spec)
            for key, spec in columns.values()
        ]
        for values in map(asdict, report.signals)
    ]
    print_table(list(columns), rows)
