# SPDX-License-Identifier: GPL-3.0-or-later
"""The value types and options that several commands share."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path

from ..analysis.front_end.reading import FRONT_ENDS
from ..recordings.options import ReadOptions
from ..recordings.sample_types import RAW_FORMATS

FILE_HELP = "SigMF, raw, audio, NumPy, MATLAB or CSV; - for standard input"
_PREFIXES = {"k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9}
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def number(text: str) -> float:
    """Such as 2400000, 2.4e6 or 2.4M."""
    factor = _PREFIXES.get(text[-1:], 1)
    try:
        value = float(Decimal(text if factor == 1 else text[:-1]) * factor)
    except (InvalidOperation, ArithmeticError):
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"{text!r} is not a number such as 48000, 2.4e6 or 2.4M")
    return value


def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise ArgumentTypeError(f"must be above 0, not {text}")
    return value


def not_negative(text: str) -> float:
    if (value := number(text)) < 0:
        raise ArgumentTypeError(f"cannot be negative, but is {text}")
    return value


def count(text: str) -> int:
    if (value := positive(text)) % 1:
        raise ArgumentTypeError(f"must be a whole number, not {text}")
    return int(value)


def fraction(text: str) -> float:
    if not 0 < (value := number(text)) <= 1:
        raise ArgumentTypeError(f"must be in (0, 1], not {text}")
    return value


def named_points(text: str) -> tuple[str, list[complex]]:
    name, _, points = text.partition("=")
    try:
        return name, [
            complex(point.replace(" ", "").replace("i", "j")) for point in points.split(",")
        ]
    except ValueError:
        raise ArgumentTypeError(f"must be like tee=1,-1,0.5+1j, unlike {text!r}") from None


def picture_path(text: str) -> Path:
    if Path(text).suffix.lower() not in _PICTURE_SUFFIXES:
        raise ArgumentTypeError(
            f"must end in one of {', '.join(_PICTURE_SUFFIXES)}, unlike {text!r}"
        )
    return Path(text)


def join_negative_values(arguments: Sequence[str]) -> list[str]:
    """Lets `--carrier -12k` and `--lags -1,0` through, which argparse would take for flags."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def add_input_options(parser: ArgumentParser, front_end: str) -> None:
    add = parser.add_argument_group("input").add_argument
    add("--rate", type=positive, metavar="HZ", help="sample rate, such as 2.4M; raw files need it")
    add("--format", type=str.lower, choices=RAW_FORMATS, help="default: by the file's name")
    add("--frequency", type=number, metavar="HZ", help="what the radio was tuned to")
    add("--channel", type=int, metavar="N", help="which of several, from 0")
    add("--variable", metavar="NAME", help="which array of a .mat or .npz file")
    add("--swap-iq", action="store_true", help="exchange I and Q")
    add("--start", type=not_negative, default=0.0, metavar="S", help="skip this many seconds")
    add("--duration", type=positive, metavar="S", help="read this many seconds")
    add_front_end_option(add, front_end)


def add_front_end_option(add: Callable[..., object], default: str) -> None:
    add(
        "--front-end",
        choices=FRONT_ENDS,
        default=default,
        help="off lets nothing see a dropped sample (default: %(default)s)",
    )


def read_options(options: Namespace) -> ReadOptions:
    return ReadOptions(
        options.rate,
        options.format,
        options.frequency,
        options.channel,
        options.variable,
        options.swap_iq,
    )


def add_parallel_options(parser: ArgumentParser, default_jobs: str) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--jobs", type=count, metavar="N", help=f"processes (default: {default_jobs})")
    add("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")


def add_clock_options(parser: ArgumentParser, default_gamma: str | None = None) -> None:
    """With `default_gamma`, which describes it, the command chooses gamma if it is None."""
    add = parser.add_argument_group("sampling").add_argument
    add(
        "--gamma",
        type=fraction,
        default=None if default_gamma else 1.0,
        metavar="G",
        help=f"the fraction of the samples to keep (default: {default_gamma or 1})",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add(
        "--min-spacing",
        type=count,
        default=1,
        metavar="N",
        help="keep samples at least this far apart (default: 1)",
    )


def add_json_option(parser: ArgumentParser, line: str, csv_row: str | None = None) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help=f"print a line of JSON {line}")
    if csv_row:
        add("--csv", action="store_true", help=f"print CSV, a row {csv_row}")
