# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that all figures share."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..recordings.atomic_file import replacing

_SUPERSCRIPTS = str.maketrans("2345678", "²³⁴⁵⁶⁷⁸")


def new_figure(
    rows: int, columns: int, panel_inches: tuple[float, float], **sharing: Any
) -> tuple[Figure, Any]:
    """A figure that needs no screen, and its two-dimensional array of axes."""
    width, height = panel_inches
    figure = Figure(figsize=(columns * width, rows * height), constrained_layout=True)
    panels = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in panels.flat:
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
    return figure, panels


def save(figure: Figure, path: Path) -> None:
    with replacing(Path(path)) as file:
        figure.savefig(file, dpi=90, format=Path(path).suffix[1:].lower())


def plain(text: str) -> str:
    """Keeps matplotlib from reading a user's text as a formula."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def product_name(n: int, q: int) -> str:
    """Such as x⁴, |x|² or x*x³."""

    def power(base: str, exponent: int) -> str:
        return {0: "", 1: base}.get(exponent, base + str(exponent).translate(_SUPERSCRIPTS))

    return power("|x|", n) if n == 2 * q else power("x*", q) + power("x", n - q)
