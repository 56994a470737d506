# SPDX-License-Identifier: GPL-3.0-or-later
"""Lag-product spectra with their CFAR thresholds and lines."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter
from scipy.ndimage import median_filter

from ..analysis.front_end.channel import wrapped
from ..estimation.results import OrderResult
from .figures import new_figure, plain, product_name, save

_LABELLED_LINES = 5


def plot_lag_spectra(path: Path, orders: Sequence[OrderResult], title: str) -> None:
    figure, panels = new_figure(len(orders), 1, (10, 2.6), sharex=True)
    for axes, order in zip(panels[:, 0], orders, strict=True):
        draw_lag_spectrum(axes, order)
    panels[0, 0].legend(loc="upper right", fontsize="small")
    panels[-1, 0].set_xlabel("cycle frequency")
    figure.suptitle(plain(title))
    save(figure, path)


def draw_lag_spectrum(axes: Axes, order: OrderResult) -> None:
    lags = f" at lags {', '.join(f'{lag:g}' for lag in order.lags)}" if any(order.lags) else ""
    axes.set_ylabel("dB")
    axes.set_title(product_name(order.n, order.q) + lags, loc="left")
    spectrum, lines = order.spectrum, order.moments
    if spectrum is None:
        return
    hertz = EngFormatter("Hz")
    axes.xaxis.set_major_formatter(hertz)
    axes.plot(spectrum.cycle_hz, spectrum.magnitude_db, linewidth=0.7, label="spectrum")
    threshold_db = median_filter(spectrum.threshold_db, 9, mode="wrap")
    axes.plot(spectrum.cycle_hz, threshold_db, linewidth=0.9, label="CFAR threshold, smoothed")

    shown = order.detected & (lines.values != 0)
    cycle_hz = wrapped(lines.cycle_hz[shown], lines.sample_rate_hz)
    levels_db = 20 * np.log10(np.abs(lines.values[shown]))
    axes.plot(cycle_hz, levels_db, "o", color="C3", markersize=4, label="detected line")
    for line in np.argsort(-levels_db)[:_LABELLED_LINES]:
        axes.annotate(
            hertz(float(f"{cycle_hz[line]:.5g}")),
            (cycle_hz[line], levels_db[line]),
            xytext=(0, 5),
            textcoords="offset points",
            horizontalalignment="center",
            fontsize="small",
        )
    axes.margins(x=0, y=0.2)
