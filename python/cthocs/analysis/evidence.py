# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines and cumulants that let a user check a finding."""

import numpy as np

from ..estimation.estimator import estimate
from .blind.finding import Finding
from .blind.lines import LineSpectrum
from .front_end.channel import phasors
from .front_end.spectrum import Floats
from .source import Source

ORDERS = ((2, 0), (4, 0), (4, 2), (6, 3), (8, 0))
_ON_GRID = 0.004  # Of the symbol rate.


def lag_spectra(source: Source) -> list[LineSpectrum]:
    """The product that gave the symbol rate, then x² and x⁴ without the carrier and its drift."""
    emission, finding = source.emission, source.finding
    times_s = emission.times_s(np.arange(len(emission), dtype=float))
    times_s -= times_s.mean()
    turns = finding.offset_hz * times_s + (finding.drift_hz_per_s or 0) * times_s**2 / 2
    samples = emission.low_passed(0.8 * emission.width_hz) * phasors(-turns)
    samples /= np.std(samples)
    reach_hz = 2 * emission.width_hz

    def searched(name: str, product: np.ndarray, low_hz: float) -> LineSpectrum:
        return LineSpectrum(name, product, emission.edges, emission.rate_hz, (low_hz, reach_hz))

    spectra = finding.spectra[:1] or [searched("|x|²", np.abs(samples) ** 2, 0.05 * reach_hz)]
    for power, name in ((2, "x²"), (4, "x⁴")):
        spectrum = searched(f"{name}, from {power} × carrier", samples**power, -reach_hz)
        for line in spectrum.lines():
            rates = line.cycle_hz / (finding.symbol_rate_hz or reach_hz)
            halves = round(2 * rates) if finding.symbol_rate_hz else 0
            label = f"{halves / 2:+g} rate" if halves else f"{power} × carrier"
            if abs(rates - halves / 2) < _ON_GRID and label not in spectrum.marks.values():
                spectrum.marks[line.cycle_hz] = label
        spectra.append(spectrum)
    return spectra


def measured_cumulants(finding: Finding) -> tuple[Floats, Floats]:
    """The sizes of `ORDERS` at unit signal power, and their standard errors."""
    assert finding.symbols is not None
    symbols, noise_share = finding.symbols, finding.noise_share
    if finding.is_staggered:
        # The quadrature part holds the neighbouring bits. Half of the noise goes with it.
        symbols = symbols.real
        noise_share /= 2 * np.mean(symbols**2)
    symbols = symbols / np.sqrt(np.mean(np.abs(symbols) ** 2) * (1 - min(noise_share, 0.95)))
    (window,) = estimate(symbols, ORDERS, symbol_rate_hz=1.0, carrier_hz=0.0, harmonics=0)
    lines = [order.cumulants for order in window.orders]
    sizes = np.array([abs(line.values[0]) for line in lines])
    if finding.is_staggered:
        sizes[0] *= 1 - noise_share  # Real noise has a C20 too.
    return sizes, np.array([line.standard_errors[0] for line in lines])
