# SPDX-License-Identifier: GPL-3.0-or-later
"""The display's plots. Each draws one part of an `evidence` message."""

import html
from collections import deque
from typing import Any

import numpy as np
from PyQt5 import QtCore

# isort: split
import pyqtgraph as pg  # After PyQt5, or it may pick another Qt.

from ..analysis.export.plot_data import ORDERS

Message = dict[str, Any]

_COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"),
    *("#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"),
)
_INK = "#303030"
_NO_SIGNAL = "no signal"
_SHOWN_SYMBOLS = 1000


def _colour(number: int, opacity: float = 1.0) -> Any:
    colour = pg.mkColor(_COLOURS[number % len(_COLOURS)])
    colour.setAlphaF(opacity)
    return colour


class _Panel(pg.PlotWidget):
    """Its scales follow the data, so the mouse does not move them."""

    def __init__(self, title: str) -> None:
        super().__init__(background="w", enableMenu=False)
        self.setMinimumSize(240, 160)
        self.resize(400, 200)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(_INK)
            self.getAxis(side).setTextPen(_INK)
        self.name_it(title)
        self._notes: list[Any] = []

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(340, 200)

    def name_it(self, title: str) -> None:
        # A title that is too long would push the plot out of its panel.
        self.setTitle(html.escape(self.shortened(title, self.width() - 50)), color=_INK, size="9pt")

    def shortened(self, text: str, width_px: int) -> str:
        return self.fontMetrics().elidedText(text, QtCore.Qt.ElideRight, width_px)

    def add_note(self, item: Any) -> None:
        """An item that lasts until `clear_notes`."""
        self.addItem(item, ignoreBounds=True)
        self._notes.append(item)

    def add_text(self, text: str, x: float, row: int) -> None:
        """In a line counted from the top. A label near an edge leans inwards."""
        (low, high), (_, top) = self.getViewBox().viewRange()
        lean = float(np.clip((x - low) / (high - low), 0, 1))
        item = pg.TextItem(text, _INK, anchor=(lean, -0.6 * row))
        item.setPos(x, top)
        self.add_note(item)

    def clear_notes(self) -> None:
        while self._notes:
            self.removeItem(self._notes.pop())

    def labels(self) -> list[str]:
        return [item.toPlainText() for item in self._notes if isinstance(item, pg.TextItem)]


class SpectrumPanel(_Panel):
    def __init__(self) -> None:
        super().__init__("spectrum (dB/Hz) and bands")
        self.setLabel("bottom", "from the centre", "Hz")
        self._curve = self.plot(pen=_colour(0))

    def draw(self, evidence: Message, report: Message) -> None:
        frequency_hz, level_db = evidence["frequency_hz"], evidence["level_db"]
        self._curve.setData(frequency_hz, level_db)
        self.clear_notes()
        if len(level_db) == 0:
            return
        low_db, span_db = level_db.min(), 1.4 * max(np.ptp(level_db), 6)
        self.setRange(xRange=frequency_hz[[0, -1]], yRange=(low_db, low_db + span_db), padding=0)
        for rank, signal in enumerate(report["signals"]):
            center_hz, half_hz = signal["carrier_hz"] or 0, (signal["bandwidth_hz"] or 0) / 2
            band_hz, tint = (center_hz - half_hz, center_hz + half_hz), _colour(rank + 1, 0.2)
            self.add_note(pg.LinearRegionItem(band_hz, brush=tint, pen=tint, movable=False))
            self.add_text(signal["modulation"], center_hz, rank % 2)


class HistoryPanel(_Panel):
    """A row for each label, and in it a dot for each window. The surer, the darker."""

    def __init__(self, length: int) -> None:
        super().__init__("history of the verdicts")
        self.setLabel("bottom", "time (s)")
        self.getAxis("bottom").enableAutoSIPrefix(False)
        self.entries: deque[tuple[float, list[tuple[str, float]]]] = deque(maxlen=length)
        self._dots = pg.ScatterPlotItem(size=7, pen=None)
        self._shades = [pg.mkBrush(_colour(0, 0.2 + 0.2 * step)) for step in range(5)]
        self.addItem(self._dots)

    def add(self, reports: list[Message]) -> None:
        for report in reports:
            verdicts = [(s["modulation"], s["confidence"] or 0.0) for s in report["signals"]]
            self.entries.append((report["start_s"], verdicts or [(_NO_SIGNAL, 0.5)]))
        dots = [(time_s, *verdict) for time_s, verdicts in self.entries for verdict in verdicts]
        rows = sorted({label for _, label, _ in dots}, reverse=True)
        self._dots.setData(
            [time_s for time_s, _, _ in dots],
            [rows.index(label) for _, label, _ in dots],
            brush=[self._shades[round(4 * confidence)] for _, _, confidence in dots],
        )
        names = [self.shortened(label, self.width() // 3) for label in rows]
        self.getAxis("left").setTicks([list(enumerate(names))])
        self.getAxis("left").setWidth(12 + max(map(self.fontMetrics().horizontalAdvance, names)))
        self.setYRange(-0.5, len(rows) - 0.5, padding=0)


class LagPanel(_Panel):
    def __init__(self, has_legend: bool) -> None:
        super().__init__("lag product (dB)")
        self.setLabel("bottom", "cycle frequency", "Hz")
        self.curve = self.plot(pen=_colour(0))
        self.threshold = self.plot(pen=_colour(1))
        self._peaks = pg.ScatterPlotItem(size=6, pen=None, brush=_colour(3))
        self.addItem(self._peaks)
        if has_legend:
            legend = self.addLegend(
                offset=(1, -1), brush="w", labelTextColor=_INK, labelTextSize="8pt"
            )
            legend.addItem(self.threshold, "CFAR threshold")

    def draw(self, picture: Message | None) -> None:
        self.clear_notes()
        if picture is None:
            self.name_it("lag product (dB)")
            for item in (self.curve, self.threshold, self._peaks):
                item.setData([], [])
            return
        cycle_hz, marks, (low_db, high_db) = (
            picture["cycle_hz"],
            picture["marks"],
            picture["view_db"],
        )
        self.name_it(f"{picture['name']} (dB)")
        self.curve.setData(cycle_hz, picture["level_db"])
        self.threshold.setData(cycle_hz, picture["threshold_db"])
        self._peaks.setData([m["cycle_hz"] for m in marks], [m["level_db"] for m in marks])
        self.setRange(xRange=cycle_hz[[0, -1]], yRange=(low_db, high_db), padding=0)
        for row, mark in enumerate(marks):
            self.add_text(mark["name"], mark["cycle_hz"], row)


class CumulantPanel(_Panel):
    def __init__(self) -> None:
        super().__init__("cumulants")
        self.getAxis("bottom").setTicks([[(i, f"C{n}{q}") for i, (n, q) in enumerate(ORDERS)]])
        self.setRange(xRange=(-0.5, len(ORDERS) - 0.5), yRange=(-0.2, 4.6), padding=0)
        self._legend = self.addLegend(
            offset=(1, 1), labelTextColor=_INK, labelTextSize="8pt", colCount=5, verSpacing=-8
        )
        self.measured = pg.ErrorBarItem(pen=pg.mkPen("k", width=2))
        self.addItem(self.measured)
        self._classes_shown: object = None

    def draw(self, picture: Message | None) -> None:
        self.measured.setVisible(picture is not None)
        if picture is None:
            self.name_it("cumulants: measured for PSK, QAM and MSK")
            self._show_classes([], "")
            return
        self.name_it(f"|C|^(2/n) of {picture['subject']} (black, ±2σ), and of each class")
        self._show_classes(picture["classes"], picture["chosen_class"])
        sizes = picture["measured"]
        self.measured.setData(
            x=np.arange(len(sizes)),
            y=sizes,
            top=picture["high"] - sizes,
            bottom=sizes - picture["low"],
            width=0.75,
        )

    def _show_classes(self, classes: list[tuple[str, Any]], chosen: str) -> None:
        if (shown := ([name for name, _ in classes], chosen)) == self._classes_shown:
            return
        self._classes_shown = shown
        self.clear_notes()
        self._legend.clear()
        for rank, (name, sizes) in enumerate(classes):
            places = np.arange(len(sizes)) + 0.6 * (rank + 0.5) / len(classes) - 0.3
            symbol, size = ("d", 15) if name == chosen else ("o", 6)
            dots = pg.ScatterPlotItem(
                places, sizes, symbol=symbol, size=size, pen=None, brush=_colour(rank)
            )
            self.add_note(dots)
            self._legend.addItem(dots, html.escape(name))


class SymbolPanel(_Panel):
    def __init__(self) -> None:
        super().__init__("symbols")
        self._dots = pg.ScatterPlotItem(size=3, pen=None, brush=_colour(0, 0.6))
        self.addItem(self._dots)

    def draw(self, details: Message) -> None:
        symbols, levels = details.get("symbols"), details.get("levels")
        self.setAspectLocked(levels is None)
        if levels is not None:
            self.name_it(details["level_name"])
            self._dots.setData(np.arange(len(levels))[:_SHOWN_SYMBOLS], levels[:_SHOWN_SYMBOLS])
            self.autoRange()
            return
        symbols = np.empty(0) if symbols is None else symbols[:_SHOWN_SYMBOLS]
        self.name_it("symbols")
        self._dots.setData(symbols.real, symbols.imag)
        self.setRange(xRange=(-1.7, 1.7), yRange=(-1.7, 1.7), padding=0)
