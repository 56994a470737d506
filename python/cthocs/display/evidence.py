# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws why an analysis answered as it did."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import EngFormatter, MaxNLocator

from ..analysis.blind.catalogue import Catalogue
from ..analysis.blind.finding import Finding
from ..analysis.blind.lines import LineSpectrum
from ..analysis.evidence import ORDERS, lag_spectra, measured_cumulants
from ..analysis.front_end.channel import wrapped
from ..analysis.report import Report, Signal
from ..analysis.scene import Scene
from ..analysis.source import Source
from ..theory.constellations import symbol_cumulant
from .figures import plain, save

_DETAILED_SIGNALS = 2
_DRAWN_POINTS = 1200
_DRAWN_SYMBOLS = 4000
_LABELLED_LINES = 3
_HERTZ = EngFormatter("Hz")


def plot_evidence(
    path: Path, title: str, scene: Scene, report: Report, catalogue: Catalogue
) -> None:
    """One window: its spectrum, and the lines and symbols of its strongest signals."""
    shown = list(zip(scene.sources, report.signals, strict=True))[:_DETAILED_SIGNALS]
    heights = [3.0] + [2.8 * _row_count(source.finding) for source, _ in shown]
    figure = Figure(figsize=(13, sum(heights)), constrained_layout=True)
    top, *parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    stop_s = report.start_s + report.duration_s
    top.suptitle(plain(f"{title}, from {report.start_s:.4g} s to {stop_s:.4g} s"))
    _draw_bands(top.subplots(), scene, report)
    for number, (part, (source, signal)) in enumerate(zip(parts, shown, strict=True), 1):
        part.suptitle(plain(f"{number}: {_summary(signal)}"))
        _draw_source(part, source, catalogue)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    save(figure, path)


def _row_count(finding: Finding) -> int:
    return 1 if finding.symbols is None and finding.levels is None else 2


def _summary(signal: Signal) -> str:
    facts = {
        "confidence {:.2f}": signal.confidence,
        "{:.6g} Bd": signal.symbol_rate_hz,
        "carrier {:.6g} Hz": signal.carrier_hz,
        "drift {:g} Hz/s": signal.drift_hz_per_s,
        "SNR {:.1f} dB": signal.snr_db,
    }
    return ", ".join([signal.modulation, *(k.format(v) for k, v in facts.items() if v is not None)])


def _draw_bands(axes: Axes, scene: Scene, report: Report) -> None:
    spectrum = scene.survey.spectrum
    frequencies_hz = spectrum.frequencies_hz
    if not scene.window.is_real:
        frequencies_hz = wrapped(frequencies_hz, report.sample_rate_hz)
    order = np.argsort(frequencies_hz)
    level_db = 10 * np.log10(spectrum.density[order] * scene.window.scale**2)
    axes.plot(frequencies_hz[order], level_db, linewidth=0.8)
    for number, signal in enumerate(report.signals, 1):
        centre_hz, half_hz = signal.carrier_hz or 0.0, (signal.bandwidth_hz or 0.0) / 2
        axes.axvspan(centre_hz - half_hz, centre_hz + half_hz, color=f"C{number}", alpha=0.2)
        axes.annotate(
            plain(f"{number}: {signal.modulation}"),
            (centre_hz, 0.93 - 0.09 * ((number - 1) % 3)),
            xycoords=("data", "axes fraction"),
            horizontalalignment="center",
        )
    span_db = max(np.ptp(level_db), 6)
    axes.set(
        xlim=frequencies_hz[order][[0, -1]],
        ylim=(level_db.min() - 0.05 * span_db, level_db.min() + 1.35 * span_db),
        ylabel="dB/Hz",
        xlabel="frequency" if report.signals else "frequency; no signal was found",
    )
    axes.xaxis.set_major_formatter(_HERTZ)


def _draw_source(figure: SubFigure, source: Source, catalogue: Catalogue) -> None:
    finding = source.finding
    grid = figure.add_gridspec(_row_count(finding), 3)
    for column, spectrum in enumerate(lag_spectra(source)):
        _draw_lines(axes := figure.add_subplot(grid[0, column]), spectrum)
        if column == 0:
            axes.legend(loc="lower right", fontsize="x-small")
    if finding.symbols is not None:
        _draw_cumulants(figure.add_subplot(grid[1, :2]), finding, catalogue)
        axes, symbols = figure.add_subplot(grid[1, 2]), finding.symbols[:_DRAWN_SYMBOLS]
        axes.plot(symbols.real, symbols.imag, ".", markersize=2, alpha=0.5)
        axes.set(xlim=(-2, 2), ylim=(-2, 2), aspect="equal")
        axes.set_title("symbols", loc="left")
    elif finding.levels is not None:
        axes = figure.add_subplot(grid[1, :])
        axes.plot(finding.levels[:_DRAWN_SYMBOLS], ".", markersize=3, alpha=0.6)
        quantity = "frequency from the carrier (Hz)" if finding.deviation_hz else "amplitude"
        axes.set_title(f"each symbol's {quantity}", loc="left")
        axes.set_xlabel("symbol")


def _draw_lines(axes: Axes, spectrum: LineSpectrum) -> None:
    # Each point is the strongest of its cells, so that no line is lost between two.
    firsts = np.arange(0, len(spectrum.powers), max(1, len(spectrum.powers) // _DRAWN_POINTS))
    levels_db = 10 * np.log10(np.maximum.reduceat(spectrum.powers, firsts) + 1e-30)
    threshold_db = 10 * np.log10(spectrum.threshold_powers[firsts])
    axes.plot(spectrum.cycle_hz[firsts], levels_db, linewidth=0.6, label="spectrum")
    axes.plot(spectrum.cycle_hz[firsts], threshold_db, linewidth=0.9, label="CFAR threshold")
    for row, (cycle_hz, name) in enumerate(list(spectrum.marks.items())[:_LABELLED_LINES]):
        cell = int(np.argmin(np.abs(spectrum.cycle_hz - cycle_hz)))
        peak_db = 10 * np.log10(spectrum.powers[max(0, cell - 1) : cell + 2].max())
        axes.plot(cycle_hz, peak_db, "o", color="C3", markersize=4)
        axes.annotate(
            name,
            (cycle_hz, peak_db),
            xytext=(cycle_hz, 0.93 - 0.08 * row),
            textcoords=("data", "axes fraction"),
            horizontalalignment="center",
            fontsize="small",
            arrowprops={"arrowstyle": "-", "color": "C3", "linewidth": 0.4},
        )
    low_db = max(np.quantile(levels_db, 0.05) - 8, threshold_db.max() - 35)
    high_db = max(levels_db.max(), threshold_db.max())
    axes.set(ylim=(low_db, high_db + 0.4 * (high_db - low_db)), ylabel="dB")
    axes.set_title(spectrum.name, loc="left")
    axes.margins(x=0)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(_HERTZ)


def _draw_cumulants(axes: Axes, finding: Finding, catalogue: Catalogue) -> None:
    """Each to the power 2 / n, which puts all orders on the scale of a power."""
    exponents, places = np.array([2 / n for n, _ in ORDERS]), np.arange(len(ORDERS))
    chosen = {"pi4dqpsk": "qpsk", "oqpsk": "bpsk", "msk": "bpsk"}.get(
        finding.decision.modulation, finding.decision.modulation
    )
    classes = catalogue.constellations
    for rank, (name, points) in enumerate(classes.items()):
        sizes = np.array([abs(symbol_cumulant(points, n, q)) for n, q in ORDERS]) ** exponents
        shift = 0.6 * (rank + 0.5) / len(classes) - 0.3
        style = (
            {"marker": "D", "markersize": 8} if name == chosen else {"marker": "o", "markersize": 4}
        )
        axes.plot(places + shift, sizes, linestyle="", label=plain(name), **style)
    sizes, errors = measured_cumulants(finding)
    low, middle, high = (np.maximum(sizes + k * errors, 0) ** exponents for k in (-2, 0, 2))
    bars = {"xerr": 0.35, "yerr": (middle - low, high - middle), "linewidth": 1}
    axes.errorbar(places, middle, fmt="none", color="black", label="measured ±2σ", **bars)
    axes.set_xticks(places, [f"C{n}{q}" for n, q in ORDERS])
    axes.set_ylabel("|C| to the power 2/n")
    subject = "the in-phase bits" if finding.is_staggered else "the symbols"
    axes.set_title(f"cumulants of {subject}, and of each class", loc="left")
    axes.legend(loc="upper left", ncol=4, fontsize="x-small")
    axes.set_ylim(-0.2, 5)
