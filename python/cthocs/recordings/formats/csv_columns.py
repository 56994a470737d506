# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns of a table hold the values, and which their index or time."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from ..._notices import warn
from ..options import ReadOptions
from ..recording import RecordingError
from ..spelled_numbers import is_complex, is_number, parse_value
from ..stated_settings import SECONDS_BY_UNIT, name_and_unit
from .arrays import INDEX_NAMES, VALUE_NAMES
from .csv_rows import TextTable, is_comment


def _one_of(*names: str) -> re.Pattern[str]:
    return re.compile(f"^({'|'.join(names)})$")


_REAL = re.compile(r"(^|_)(re|real[a-z]*|in_?phase)(_|$)")
_IMAGINARY = re.compile(r"(^|_)(im|imag[a-z]*|q|qdata|quadrature)(_|$)")
_IN_PHASE = re.compile(r"(^|_)(i|idata)(_|$)")
_INDEX = _one_of(*INDEX_NAMES, "sample_number", "tick", "sequence")
_TIME = re.compile(r"^(t|x_axis|(elapsed_|relative_)?time(_?stamps?)?|zeit|seconds?)(_|$)")
_VALUE = _one_of(*VALUE_NAMES, "amplitude")
_NOT_SAMPLES = re.compile(r"^(freq|frequency|mag|magnitude|phase|angle)(_|$)")
_MIN_REGULAR_ROWS = 32


@dataclass(frozen=True)
class Columns:
    """The place of each column that is read. At most one of `index` and `time` is used.

    Attributes:
        time_unit_s: None if the time column does not name its unit.
    """

    count: int
    value: int
    imaginary: int | None = None
    index: int | None = None
    time: int | None = None
    time_unit_s: float | None = None


def find_columns(table: TextTable, mark: str, options: ReadOptions) -> Columns:
    """By their names where those tell. Otherwise a rising first column is an index or a time."""
    header, units = _header(table)
    count = len(header) or len(table.head[0])
    labels = header + [""] * (count - len(header))
    bare = (re.sub(r"[(\[].*", "", label).lower() for label in labels)
    names = ["_".join(re.findall("[a-z]+", name)) for name in bare]
    unused = [p for p in range(count) if p < len(table.head[0]) and is_number(table.head[0][p])]
    unused += range(len(table.head[0]), count)
    text_columns = [place for place in range(count) if place not in unused]

    def take(pattern: re.Pattern[str]) -> list[int]:
        places = [place for place in unused if pattern.search(names[place])]
        unused[:] = [place for place in unused if place not in places]
        return places

    indices, times, imaginaries = take(_INDEX), take(_TIME), take(_IMAGINARY)
    reals = take(_REAL) or (take(_IN_PHASE) if imaginaries else [])
    is_named = bool(reals)
    if not reals and any(_NOT_SAMPLES.search(names[place]) for place in unused):
        raise RecordingError(
            f"the columns {', '.join(header)} do not look like samples in time: "
            "name the value columns I and Q, or value"
        )
    # An axis comes first, or after the row numbers that pandas adds.
    leading = unused[: 2 if is_named or len(unused) > 2 else 1]
    axes = [place for place in leading if _is_rising(table.head, place, mark)]
    if not (indices or times) and axes and (is_named or len(unused) > 1):
        axis = next((place for place in axes if labels[place]), axes[0])
        unused.remove(axis)
        (times if _is_time(table.head, axis, mark) else indices).append(axis)
    if header and not is_named:
        unused = [place for place in unused if labels[place]] or unused
        reals = take(_VALUE) if indices and len(unused) > 1 else []
        is_named = bool(reals)

    if not is_named:
        reals, imaginaries, unused = _unnamed_values(unused, table.head[0], options)
    if not reals or (imaginaries and len(imaginaries) != len(reals)):
        raise RecordingError(f"name the value columns I and Q, or value: {', '.join(header)}")
    channel = options.channel_of(len(reals))
    columns = Columns(count, reals[channel], imaginaries[channel] if imaginaries else None)
    if times and not (indices and options.sample_rate_hz):
        unit = _time_unit(labels[times[0]], units[times[0]] if times[0] < len(units) else "")
        columns = replace(columns, time=times[0], time_unit_s=unit)
    elif indices:
        columns = replace(columns, index=indices[0])

    if left_out := [labels[place] for place in (*text_columns, *unused) if labels[place]]:
        warn(f"the columns {', '.join(left_out)} are not read")
    if header and not is_named and columns.imaginary is not None:
        warn(f"reading the columns {labels[reals[0]]} and {labels[imaginaries[0]]} as I and Q")
    return columns


def _header(table: TextTable) -> tuple[list[str], list[str]]:
    """The names of the columns, and the row of units under them; each empty if there is none."""
    width = len(table.head[0])
    rows = [
        cells[1:] if is_comment(cells) and not cells[0].strip("#%/") else cells
        for cells in table.titles
    ]
    if table.delimiter == " ":  # There a unit in brackets is a cell of its own.
        rows = [re.findall(r"\S+(?: [(\[]\S*)?", " ".join(cells)) for cells in rows]
    candidates = [
        (place, cells)
        for place, cells in enumerate(rows)
        if min(len(cells), width) > 1 and not any(map(_is_settings_value, cells))
        if len(cells) >= width or place == len(rows) - 1
    ]
    patterns = (_IMAGINARY, _INDEX, _TIME)
    for place, cells in reversed(candidates):
        names = ["_".join(re.findall("[a-z]+", cell.lower())) for cell in cells]
        # Higher up, a line such as Time,UTC is a setting.
        told = patterns if place >= len(rows) - 2 else patterns[:1]
        if any(pattern.search(name) for pattern in told for name in names):
            return cells, rows[place + 1] if place + 1 < len(rows) else []
    for place, cells in candidates[-1:]:
        if place == len(rows) - 1 and len(cells) == width and not is_comment(table.titles[place]):
            return cells, []
    return [], []


def _is_settings_value(cell: str) -> bool:
    """A number, a date or a time of day."""
    return is_number(cell) or bool(re.match(r"\d+[-:/]\d", cell))


def _column(head: list[list[str]], place: int, mark: str) -> list[complex]:
    values = []
    for cells in head:
        with suppress(ValueError, IndexError):  # The reading reports it, with its line.
            values.append(parse_value(cells[place], mark))
    return values


def _is_rising(head: list[list[str]], place: int, mark: str) -> bool:
    """But for a few faults, which the reading then reports."""
    values = _column(head, place, mark)
    if any(value.imag for value in values):
        return False
    steps = [b.real - a.real for a, b in pairwise(values)]
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    return rises >= 3 * falls and rises >= len(steps) / 20


def _is_time(head: list[list[str]], place: int, mark: str) -> bool:
    """An index is a whole number. One that rises in equal steps above 1 is a time in some unit."""
    values = [value.real for value in _column(head, place, mark)]
    steps = {b - a for a, b in pairwise(values)}
    is_strided = len(values) >= _MIN_REGULAR_ROWS and len(steps) == 1 and steps != {1}
    return is_strided or sum(bool(value % 1) for value in values) > len(values) / 4


def _unnamed_values(
    places: list[int], first_row: list[str], options: ReadOptions
) -> tuple[list[int], list[int], list[int]]:
    """The real columns, the imaginary ones, and the rest. As in an array, two are I and Q."""
    if options.channel is not None or len(places) < 2 or any(map(is_complex, first_row)):
        return places, [], []
    if len(places) > 2:
        raise RecordingError(
            f"the table has {len(first_row)} columns. Name the value columns I and Q, or give "
            "--channel "
            "to read one of them as a real signal"
        )
    return places[:1], places[1:], []


def _time_unit(*labels: str) -> float | None:
    for label in labels:
        name, unit = name_and_unit(label)
        if factor := SECONDS_BY_UNIT.get(unit or name):
            return factor
    return None
