# SPDX-License-Identifier: GPL-3.0-or-later
"""The results that the paper prints, from 50 trials a class.

Source: Chia Wei Lim and Michael B. Wakin, "Compressive Temporal Higher Order Cyclostationary
Statistics", section 4. One row of its confusion matrices sums to 51; it is kept as printed.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..theory.constellations import PAPER_CLASSES
from .experiment import Cell

Matrix = NDArray[np.int64]
TRIALS_PER_CLASS = 50

# These cells appear only in its equal-sample-count table.
_TABLE_PERCENT = {
    Cell(3250, 3, 0.1): 96.0,
    Cell(3250, 6, 0.1): 100.0,
    Cell(3250, 9, 0.1): 100.0,
    Cell(6500, 3, 0.1): 96.5,
    Cell(6500, 6, 0.1): 99.5,
    Cell(6500, 9, 0.1): 100.0,
}


@cache
def printed_matrices() -> dict[Cell, Matrix]:
    """Counts, with a row for the class sent and a column for the class decided."""
    matrices: dict[Cell, Matrix] = {}
    with Path(__file__).with_name("printed_confusion.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            cell = Cell(int(row["symbols"]), float(row["cnr_db"]), float(row["gamma"]))
            matrix = matrices.setdefault(cell, np.zeros((4, 4), np.int64))
            matrix[PAPER_CLASSES.index(row["sent"])] = [int(row[name]) for name in PAPER_CLASSES]
    return matrices


def printed_score(cell: Cell) -> tuple[int, int] | None:
    """The right decisions and all decisions, if the paper has that cell."""
    decisions = TRIALS_PER_CLASS * len(PAPER_CLASSES)
    if (matrix := printed_matrices().get(cell)) is not None:
        return int(np.trace(matrix)), decisions
    if cell in _TABLE_PERCENT:
        return round(_TABLE_PERCENT[cell] * decisions / 100), decisions
    return None
