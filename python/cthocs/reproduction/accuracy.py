# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables of how often the classifiers are right."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import fisher_exact, norm

from ..theory.constellations import PAPER_CLASSES
from ..theory.predictions import PAPER_FALSE_ALARM_PROBABILITY
from .experiment import ALL_CELLS, LENGTHS, MATRIX_CELLS, OTHER_FALSE_ALARM_PROBABILITIES, Cell
from .printed import TRIALS_PER_CLASS, Matrix, printed_matrices, printed_score
from .runner import Outcomes

Row = dict[str, Any]

CELL_GROUPS = {
    "all 48 cells": MATRIX_CELLS,
    **{
        f"gamma {gamma:g}": [cell for cell in MATRIX_CELLS if cell.gamma == gamma]
        for gamma in (1.0, 0.5, 0.1)
    },
    "gamma 0.1, 400 and 800 symbols, noisy": [
        cell
        for cell in MATRIX_CELLS
        if cell.gamma == 0.1 and cell.symbols <= 800 and np.isfinite(cell.cnr_db)
    ],
}
_SIGNIFICANCE = 0.05
_CONFIDENCE_EDGES = (0.5, 0.7, 0.9, 0.99, 0.999)


def share_columns(count: int, total: int) -> Row:
    """A share with Wilson's 95% interval."""
    z_squared, share = norm.isf(_SIGNIFICANCE / 2) ** 2, count / total
    centre = (count + z_squared / 2) / (total + z_squared)
    reach = (z_squared * (count * (1 - share) + z_squared / 4)) ** 0.5 / (total + z_squared)
    return {
        "trials": total,
        "percent": 100 * share,
        "low_percent": round(100 * float(centre - reach), 9) + 0.0,
        "high_percent": round(100 * float(centre + reach), 9),
    }


def confusion_matrix(outcomes: Outcomes, method: str, cell: Cell) -> Matrix:
    labels = ([outcome[method][0] for outcome in outcomes[cell, sent]] for sent in PAPER_CLASSES)
    return np.array([[row.count(name) for name in PAPER_CLASSES] for row in labels])


def confusion_rows(outcomes: Outcomes, method: str) -> Iterator[Row]:
    for cell in MATRIX_CELLS:
        matrix, printed = confusion_matrix(outcomes, method, cell), printed_matrices()[cell]
        for sent, decided in np.ndindex(matrix.shape):
            yield {
                "method": method,
                **cell._asdict(),
                "sent": PAPER_CLASSES[sent],
                "decided": PAPER_CLASSES[decided],
                **share_columns(int(matrix[sent, decided]), int(matrix[sent].sum())),
                "printed_percent": 100 * int(printed[sent, decided]) / TRIALS_PER_CLASS,
            }


def pcc_rows(outcomes: Outcomes, method: str) -> list[Row]:
    """`differs` holds the chance of any false mark, in all cells together, to 5% (Holm)."""
    rows = []
    for cell in ALL_CELLS:
        right, total = _score(outcomes, method, [cell])
        row = {
            "method": method,
            **cell._asdict(),
            "samples": round(cell.gamma * LENGTHS[cell.symbols]),
            **share_columns(right, total),
            **dict.fromkeys(("printed_percent", "p_value", "differs")),
        }
        if printed := printed_score(cell):
            row["printed_percent"] = 100 * printed[0] / printed[1]
            row["p_value"] = _p_value(confusion_matrix(outcomes, method, cell), cell, printed)
        rows.append(row)

    tested = sorted((row for row in rows if row["p_value"] is not None), key=lambda r: r["p_value"])
    differs = True
    for rank, row in enumerate(tested):
        differs = row["differs"] = differs and row["p_value"] < _SIGNIFICANCE / (len(tested) - rank)
    return rows


def _p_value(matrix: Matrix, cell: Cell, printed_total: tuple[int, int]) -> float:
    """Fisher's test on the right decisions, in all and by class; the least p, times their count."""
    scores: list[Any] = [((np.trace(matrix), matrix.sum()), printed_total)]
    if (printed := printed_matrices().get(cell)) is not None:
        scores += [[(m[i, i], m[i].sum()) for m in (matrix, printed)] for i in range(len(matrix))]
    tables = ([(right, total - right) for right, total in pair] for pair in scores)
    return min(1.0, len(scores) * min(float(fisher_exact(table)[1]) for table in tables))


def summary_rows(outcomes: Outcomes, method: str) -> Iterator[Row]:
    for name, cells in CELL_GROUPS.items():
        printed = np.sum([score for cell in cells if (score := printed_score(cell))], axis=0)
        yield {
            "method": method,
            "cells": name,
            **share_columns(*_score(outcomes, method, cells)),
            "printed_percent": float(100 * printed[0] / printed[1]),
        }


def threshold_rows(outcomes: Outcomes) -> Iterator[Row]:
    """The paper's method at other CFAR thresholds than the one that it runs with."""
    chances = (PAPER_FALSE_ALARM_PROBABILITY, *OTHER_FALSE_ALARM_PROBABILITIES)
    for name, cells in CELL_GROUPS.items():
        is_right = np.array(
            [
                [label == sent for label in (outcome["paper"][0], *outcome["other_thresholds"])]
                for sent, outcome in _each(outcomes, cells)
            ]
        )
        for chance, right in sorted(zip(chances, is_right.sum(axis=0).tolist(), strict=True)):
            yield {
                "cells": name,
                "false_alarm_probability": chance,
                **share_columns(right, len(is_right)),
            }


def calibration_rows(outcomes: Outcomes, method: str) -> Iterator[Row]:
    pairs = [(o[method][1], o[method][0] == sent) for sent, o in _each(outcomes, ALL_CELLS)]
    return ({"method": method, **row} for row in calibration(*zip(*pairs, strict=True)))


def calibration(confidences: ArrayLike, is_right: ArrayLike) -> Iterator[Row]:
    """For each range of stated confidence, its mean and the share of right decisions."""
    confidences, is_right = np.asarray(confidences), np.asarray(is_right)
    ranges = np.digitize(confidences, _CONFIDENCE_EDGES)
    edges = (0.0, *_CONFIDENCE_EDGES, 1.0)
    for number in np.unique(ranges):
        inside = ranges == number
        yield {
            "confidence_from": edges[number],
            "confidence_to": edges[number + 1],
            "stated_percent": 100 * float(confidences[inside].mean()),
            **share_columns(int(is_right[inside].sum()), int(inside.sum())),
        }


def _each(outcomes: Outcomes, cells: Iterable[Cell]) -> Iterator[tuple[str, dict[str, Any]]]:
    for cell in cells:
        for sent in PAPER_CLASSES:
            yield from ((sent, outcome) for outcome in outcomes[cell, sent])


def _score(outcomes: Outcomes, method: str, cells: Sequence[Cell]) -> tuple[int, int]:
    is_right = [outcome[method][0] == sent for sent, outcome in _each(outcomes, cells)]
    return sum(is_right), len(is_right)
