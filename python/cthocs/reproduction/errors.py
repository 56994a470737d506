# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of the cumulant estimates' errors, beside the predicted variance."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ..theory.constellations import PAPER_CLASSES
from ..theory.finite_window import cumulant_variance
from .accuracy import Row
from .experiment import CNRS_DB, CURVE_GAMMAS, LENGTHS, ORDERS, SYMBOL_COUNTS, Cell, paper_signal
from .runner import Outcomes


def nmse_rows(outcomes: Outcomes) -> Iterator[Row]:
    """All errors are squared, and divided by |true cumulant|². A zero cumulant has no row."""
    for symbols, cnr_db, modulation in product(SYMBOL_COUNTS, CNRS_DB, PAPER_CLASSES):
        model = paper_signal(modulation, symbols, cnr_db)
        for place, (n, q) in enumerate(ORDERS):
            if not (true := model.cyclic_cumulant(n, q)):
                continue
            predicted = cumulant_variance(model, n, q, LENGTHS[symbols], gamma=CURVE_GAMMAS)
            for gamma, variance in zip(CURVE_GAMMAS, predicted.tolist(), strict=True):
                cell = Cell(symbols, cnr_db, gamma)
                records = [outcome["cumulants"][place] for outcome in outcomes[cell, modulation]]
                yield {
                    **cell._asdict(),
                    "modulation": modulation,
                    "n": n,
                    "q": q,
                    **_measured(records, true),
                    "predicted_variance": variance / abs(true) ** 2,
                }


def _measured(records: list[dict[str, Any]], true: complex) -> Row:
    values, gated = (
        np.array([complex(*record[key]) for record in records]) / true for key in ("value", "gated")
    )
    errors = np.array([record["standard_error"] for record in records]) / abs(true)
    return {
        "trials": len(records),
        "nmse": float(np.mean(np.abs(values - 1) ** 2)),
        "gated_nmse": float(np.mean(np.abs(gated - 1) ** 2)),
        "variance": float(np.var(values, ddof=1)),
        "stated_variance": float(np.mean(errors**2)),
    }
