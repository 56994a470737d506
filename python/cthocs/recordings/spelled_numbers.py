# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as people and programs spell them in text."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from .recording import RecordingError

_MISSING = ("", "na", "n/a", "#n/a", "null", "none")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(\1\d{3})*")
_BRACKETED_COMPLEX = re.compile(r"^\((.*[ij])\)$")


def is_number(cell: str) -> bool:
    for mark in ".,":
        try:
            parse_value(cell, mark)
        except ValueError:
            continue
        return not is_missing(cell)
    return False


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_complex(cell: str) -> bool:
    return cell.rstrip(")")[-1:] in tuple("ijIJ") and is_number(cell)


def decimal_mark(cells: Sequence[str], delimiter: str) -> str:
    """The mark that these values use. 1,234 alone does not tell."""
    marked = [cell for cell in cells if "." in cell or "," in cell]
    if clear := next((cell for cell in marked if not _GROUPED.fullmatch(cell)), None):
        return "," if clear.rfind(",") > clear.rfind(".") else "."
    if marked and ("," in marked[0] or delimiter == ";"):
        raise RecordingError(
            f"{marked[0]} may be a fraction or thousands: save it without thousands separators"
        )
    return "."


def parse_value(cell: str, mark: str) -> complex:
    """A real or complex number; NaN for a missing one."""
    if mark == ".":
        with suppress(ValueError):  # Most cells are plain, and this is many times faster.
            return complex(float(cell))
    if is_missing(cell):
        return complex(math.nan)
    text = re.sub(r"\s*([+-])\s*", r"\1", _plain(cell, mark)).replace("+-", "-")
    try:
        if text.lower() in ("i", "j") or "(" in text:
            raise ValueError
        return complex(re.sub(r"(?<=[\d.])[iI]$", "j", text))
    except ValueError:
        raise ValueError(f"{cell!r} is not a number") from None


def parse_exact(cell: str, mark: str) -> Decimal:
    """A time since 1970 has more digits than a float holds."""
    with suppress(InvalidOperation):
        if (number := Decimal(_real_part(cell, mark))).is_finite() and abs(number) < 1e30:
            return number
    raise ValueError(f"{cell!r} is not a time")


def parse_index(cell: str, mark: str) -> int:
    """Exact, however large."""
    try:
        index = Decimal(_real_part(cell, mark))
        if 0 <= index < 2**62 and index % 1 == 0:
            return int(index)
    except InvalidOperation:
        pass
    raise ValueError(f"an index counts samples from 0 up, and cannot be {cell!r}")


def _real_part(cell: str, mark: str) -> str:
    """NumPy writes the index or time of a complex row as complex too."""
    return re.sub(r"\+0[.0]*(e\+00)?j$", "", _plain(cell, mark))


def _plain(cell: str, mark: str) -> str:
    """With a decimal point, and no thousands separators. Another mark spoils the number."""
    # Python brackets a complex number. Around a real one, brackets may mean a minus.
    cell = _BRACKETED_COMPLEX.sub(r"\1", cell.replace("\u2212", "-"))
    whole, has_mark, rest = cell.strip().partition(mark)
    if grouped := _GROUPED.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    text = whole + has_mark + rest
    return text if mark == "." else text.replace(".", "?").replace(",", ".")
