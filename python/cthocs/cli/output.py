# SPDX-License-Identifier: GPL-3.0-or-later
"""Results go to standard output, everything else to standard error."""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

INPUT_FAILED = 1


def tell(message: str) -> None:
    print(f"cthocs: {message}", file=sys.stderr)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, allow_nan=False), flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column is aligned left, and the others, being numbers, right."""
    table = Table(box=None, padding=(0, 0, 0, 2))
    for column, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if column else "left")
    for row in rows:
        table.add_row(*map(Text, row))
    # Wide enough that no number is ever cut to fit.
    console = Console(width=1000)
    with console.capture() as capture:
        console.print(table)
    print(capture.get(), end="", flush=True)


def describe_error(error: Exception) -> str:
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)


def report_failure(file: str, error: Exception, as_json: bool) -> int:
    if as_json:
        print_json({"file": file, "error": describe_error(error)})
    else:
        tell(f"{file}: {describe_error(error)}")
    return INPUT_FAILED


@contextmanager
def warnings_about(file: str) -> Iterator[None]:
    """Shows each warning once, as a plain line."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"{file}: warning: {message}")
        yield
