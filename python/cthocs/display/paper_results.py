# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's figures of classification and of error, drawn from the tables."""

import math
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..reproduction.accuracy import Row
from ..reproduction.experiment import CNRS_DB, CURVE_GAMMAS, MATRIX_GAMMAS, ORDERS, SYMBOL_COUNTS
from ..theory.constellations import PAPER_CLASSES
from .figures import new_figure, save

_METHOD_STYLES: dict[str, dict[str, Any]] = {
    "likelihood": {"marker": "o", "markersize": 4},
    "paper": {"linestyle": "--"},
}
_METHOD_NAMES = {"likelihood": "default classifier", "paper": "the paper's method"}


def plot_confusion(path: Path, rows: list[Row], method: str, cnr_db: float) -> None:
    figure, panels = new_figure(len(SYMBOL_COUNTS), len(MATRIX_GAMMAS), (3.6, 2.5))
    for axes, (symbols, gamma) in zip(
        panels.flat, product(SYMBOL_COUNTS, MATRIX_GAMMAS), strict=True
    ):
        entries = _where(rows, method=method, symbols=symbols, cnr_db=cnr_db, gamma=gamma)
        percents = np.reshape([entry["percent"] for entry in entries], (4, 4))
        axes.imshow(percents, cmap="Blues", vmin=0, vmax=170, aspect="auto")
        for (sent, decided), entry in zip(np.ndindex(4, 4), entries, strict=True):
            if entry["percent"] or entry["printed_percent"]:
                text = f"{entry['percent']:.3g}\n({entry['printed_percent']:g})"
                axes.text(decided, sent, text, ha="center", va="center", fontsize="small")
        axes.set_xticks(range(4), PAPER_CLASSES)
        axes.set_yticks(range(4), PAPER_CLASSES)
        axes.set_title(f"{symbols} symbols, γ = {gamma:g}", fontsize="medium")
        axes.grid(False)
    figure.supxlabel("decided")
    figure.supylabel("sent")
    figure.suptitle(f"{_noise_name(cnr_db)}: percent by {_METHOD_NAMES[method]} (and as printed)")
    save(figure, path)


def plot_pcc(path: Path, rows: list[Row], methods: tuple[str, ...]) -> None:
    figure, panels = new_figure(1, len(CNRS_DB), (2.9, 3.8), sharey=True)
    for axes, cnr_db in zip(panels.flat, CNRS_DB, strict=True):
        for (place, symbols), method in product(enumerate(SYMBOL_COUNTS), methods):
            curve = _where(rows, method=method, symbols=symbols, cnr_db=cnr_db)
            gammas, colour = _column(curve, "gamma"), f"C{place}"
            axes.plot(gammas, _column(curve, "percent"), color=colour, **_METHOD_STYLES[method])
            limits = _column(curve, "low_percent"), _column(curve, "high_percent")
            axes.fill_between(gammas, *limits, color=colour, alpha=0.12, linewidth=0)
            axes.plot(gammas, _column(curve, "printed_percent"), "x", color=colour)
        axes.set_title(_noise_name(cnr_db))
        _label_gammas(axes)
    panels[0, 0].set_ylabel("right decisions (%), with 95% interval")
    colours = [f"{symbols} symbols" for symbols in SYMBOL_COUNTS]
    styles = {_METHOD_NAMES[method]: _METHOD_STYLES[method] for method in methods}
    _add_legend(panels[0, -1], colours, {**styles, "as printed": {"marker": "x", "linestyle": ""}})
    save(figure, path)


def plot_nmse(path: Path, rows: list[Row], cnr_db: float) -> None:
    styles: dict[str, dict[str, Any]] = {
        "nmse": {"marker": "o", "fillstyle": "none", "linestyle": "", "markersize": 7},
        "variance": {"marker": ".", "linestyle": ""},
        "predicted_variance": {"linewidth": 1},
    }
    figure, panels = new_figure(len(SYMBOL_COUNTS), len(ORDERS), (3.6, 2.5), sharey="row")
    for axes, (symbols, (n, q)) in zip(panels.flat, product(SYMBOL_COUNTS, ORDERS), strict=True):
        for (place, modulation), key in product(enumerate(PAPER_CLASSES), styles):
            curve = _where(rows, symbols=symbols, cnr_db=cnr_db, modulation=modulation, n=n, q=q)
            axes.plot(
                _column(curve, "gamma"), _column(curve, key), color=f"C{place}", **styles[key]
            )
        axes.set_yscale("log")
        axes.set_title(f"C{n}{q}, {symbols} symbols", fontsize="medium")
        _label_gammas(axes)
    names = ("NMSE", "measured variance", "predicted variance")
    _add_legend(panels[0, -1], list(PAPER_CLASSES), dict(zip(names, styles.values(), strict=True)))
    figure.supylabel("mean squared error / |true cumulant|²")
    figure.suptitle(_noise_name(cnr_db))
    save(figure, path)


def _where(rows: list[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if wanted.items() <= row.items()]


def _column(rows: list[Row], key: str) -> list[float]:
    return [math.nan if row[key] is None else row[key] for row in rows]


def _noise_name(cnr_db: float) -> str:
    return "No noise" if math.isinf(cnr_db) else f"CNR {cnr_db:g} dB"


def _label_gammas(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.set_xticks(CURVE_GAMMAS, [f"{gamma:g}" for gamma in CURVE_GAMMAS])
    axes.minorticks_off()
    axes.set_xlabel("γ")


def _add_legend(axes: Axes, colours: list[str], styles: dict[str, dict[str, Any]]) -> None:
    keys = [Line2D([], [], color=f"C{place}", label=name) for place, name in enumerate(colours)]
    keys += [Line2D([], [], color="black", label=name, **style) for name, style in styles.items()]
    axes.legend(handles=keys, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
