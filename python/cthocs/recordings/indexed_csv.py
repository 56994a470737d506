# SPDX-License-Identifier: GPL-3.0-or-later
"""(index, value) rows, as spreadsheets and scripts save them."""

import csv
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np

from .._notices import warn, warnings_to
from .arrays import table_recording
from .csv_columns import Columns, find_columns
from .indexed import IndexedRecording
from .options import ReadOptions
from .recording import Recording, RecordingError
from .spelled_numbers import decimal_mark, is_number, parse_index, parse_value
from .stored_bytes import StoredBytes, Table, parsing
from .text import unicode_encoding

Row = tuple[int, list[str]]  # The line's number, and its cells.

_DELIMITERS = ";\t|, "
_HEAD_LINES = 1000
_ROWS_PER_WRITE = 2**14


def open_csv(path: Path, options: ReadOptions) -> Recording:
    options.channel_of(1)
    with (
        parsing("a CSV file"),
        _open_text(path) as text,
        tempfile.TemporaryFile() as index_file,
        tempfile.TemporaryFile() as value_file,
    ):
        columns, mark, rows = _find_table(text)
        rate_hz, is_real = options.rate_hz(), columns.imaginary is None
        samples = _samples(rows, columns, mark)
        while batch := list(islice(samples, _ROWS_PER_WRITE)):
            batch_indices, batch_values = zip(*batch, strict=True)
            parsed = np.array(batch_values, np.complex64)
            is_real = is_real and not np.any(np.abs(parsed.imag) > 0)
            index_file.write(np.array(batch_indices, np.int64).tobytes())
            value_file.write(parsed.tobytes())
        indices = Table(StoredBytes(index_file), np.dtype(np.int64))
        values = Table(StoredBytes(value_file), np.dtype(np.complex64))
    if columns.index is None:
        return table_recording(values, options)
    return IndexedRecording(rate_hz, indices, values, is_real=is_real)


def holds_samples(path: Path) -> bool:
    """Whether it starts like a table of samples, rather than of something else."""
    try:
        with warnings_to(lambda _: None), parsing("a CSV file"), _open_text(path) as text:
            _find_table(text)
    except RecordingError:
        return False
    return True


def _open_text(path: Path) -> TextIO:
    # Only titles can hold letters outside ASCII, and they are not read.
    encoding = unicode_encoding(StoredBytes.open(path).read(0, 256))
    return path.open(encoding=encoding, errors="replace", newline="")


def _find_table(text: Iterator[str]) -> tuple[Columns, str, Iterator[Row]]:
    head = list(islice(text, _HEAD_LINES))
    delimiter = max(_DELIMITERS, key=lambda d: sum(_is_data(cells) for _, cells in _rows(head, d)))
    first_rows = list(_rows(head, delimiter))
    first = next((i for i, (_, cells) in enumerate(first_rows) if _is_data(cells)), None)
    if first is None:
        raise RecordingError("it has no rows of numbers, such as index,value or index,re,im")

    # A damaged first row must not pass for a title.
    while first and len(before := first_rows[first - 1][1]) > 1 and is_number(before[0]):
        first -= 1

    data = [cells for _, cells in first_rows[first:] if _is_data(cells)]
    columns = find_columns([cells for _, cells in first_rows[:first]], data[0])
    places = [place for place in (columns.value, columns.imaginary) if place is not None]
    cells = [row[place] for row in data for place in places if place < len(row)]
    rows = islice(_rows(chain(head, text), delimiter), first, None)
    return columns, decimal_mark(cells, delimiter), rows


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """Those that are not empty, without their empty cells at the end."""
    stripped = (line.strip(" \r\n\0\x1a\ufeff") for line in lines)
    for number, line in enumerate(stripped, 1):
        if '"' in line or delimiter == " ":
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(delimiter)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _is_data(cells: list[str]) -> bool:
    if len(cells) < 2 or cells[0].startswith("#"):
        return False
    return sum(map(is_number, cells)) >= 2


def _samples(rows: Iterator[Row], columns: Columns, mark: str) -> Iterator[tuple[int, complex]]:
    previous = -1
    for number, cells in rows:
        if cells[0].startswith("#"):
            continue
        if not any(map(is_number, cells)):
            warn("lines of text among or after its rows were left out")
            continue
        try:
            if len(cells) > columns.count:
                raise ValueError(f"there are {len(cells)} cells for {columns.count} columns")
            cells += [""] * (columns.count - len(cells))
            index = (
                previous + 1 if columns.index is None else parse_index(cells[columns.index], mark)
            )
            if index <= previous:
                raise ValueError(f"indices must rise, but {index} follows {previous}")
            value = parse_value(cells[columns.value], mark)
            if columns.imaginary is not None:
                value = complex(value.real, parse_value(cells[columns.imaginary], mark).real)
        except ValueError as error:
            raise RecordingError(f"line {number}: {error}") from None
        previous = index
        yield index, value
