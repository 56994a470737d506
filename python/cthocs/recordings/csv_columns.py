# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns of a table hold the index and the value."""

import re
from dataclasses import dataclass

from .._notices import warn
from .arrays import INDEX_NAMES
from .indexed import VALUE_NAMES
from .recording import RecordingError
from .spelled_numbers import is_number

_REAL = re.compile(r"(^|_)(re|real[a-z]*|in_?phase)(_|$)")
_IMAGINARY = re.compile(r"(^|_)(im|imag[a-z]*|q|quadrature)(_|$)")
_IN_PHASE = re.compile(r"(^|_)i(_|$)")
_INDEX = re.compile("|".join(f"^{name}$" for name in (*INDEX_NAMES, "sample_number", "tick")))
_VALUE = re.compile("|".join(f"^{name}$" for name in (*VALUE_NAMES, "amplitude")))


@dataclass(frozen=True)
class Columns:
    count: int
    index: int | None
    value: int
    imaginary: int | None


def find_columns(titles: list[list[str]], first_row: list[str]) -> Columns:
    """`titles` are the rows above the numbers. The last that names the columns counts."""
    headers = [
        cells[1:] if cells[0] == "#" and len(cells) > len(first_row) else cells
        for cells in reversed(titles)
        if len(cells) > 1 and not any(map(is_number, cells))
    ]
    for header in headers:
        if columns := _by_name(header):
            return columns

    first = next(place for place, cell in enumerate(first_row) if cell)
    count = len(first_row) - first
    if count > 3:
        raise RecordingError(f"it has {count} columns: name them index, and value or re and im")
    if header := next((cells for cells in headers if len(cells) == len(first_row)), []):
        meaning = "index, re, im" if count == 3 else "index, value"
        warn(f"reading its columns {', '.join(header)} as {meaning}")
    return Columns(len(first_row), first, first + 1, first + 2 if count == 3 else None)


def _by_name(header: list[str]) -> Columns | None:
    bare = (re.sub(r"[(\[].*", "", cell).lower() for cell in header)
    unused = dict(enumerate("_".join(re.findall("[a-z]+", name)) for name in bare))

    def take(pattern: re.Pattern[str]) -> int | None:
        places = [place for place, name in unused.items() if pattern.search(name)]
        if len(places) != 1:
            return None
        del unused[places[0]]
        return places[0]

    index, imaginary, value = take(_INDEX), take(_IMAGINARY), take(_REAL)
    if value is None:
        value = take(_VALUE if imaginary is None else _IN_PHASE)
    named = [place for place in unused if header[place]]
    if value is None and index is not None and imaginary is None and len(named) == 1:
        value = named.pop()
    if value is None:
        if index is None:
            return None
        raise RecordingError(f"name its value columns value, or re and im: {', '.join(header)}")
    if index is None:
        if len(candidates := named or list(unused)) > 1:
            raise RecordingError(f"none of its columns is named index: {', '.join(header)}")
        index = next(iter(candidates), None)
    elif named:
        warn(f"its columns {', '.join(header[place] for place in named)} are not read")
    return Columns(len(header), index, value, imaginary)
