# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes fast fading and echoes out of the symbols, where that makes a constellation fit better.

A preamble looks like fading, and a pattern like an echo, so each repair must earn its place.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..families.classes import SymbolSet
from ..families.linear.likelihood import ConstellationFit, SetFit
from ..families.linear.rings import symmetry_of
from .symbols import MAX_NOISE_SHARE, Symbols, agc

_LEVELLING_COST_NATS = 5.0
_TAPS = 11
_EQUALISER_SYMBOLS = 4096
_EQUALISER_ROUNDS = 8
_EQUALISER_COST_NATS = 4.0 * _TAPS


def best_fit(symbols: Symbols, symbol_sets: list[SymbolSet]) -> ConstellationFit:
    fit = ConstellationFit.of(symbols, symbol_sets)

    def better_of(offer: Symbols, cost_nats: float) -> ConstellationFit:
        refit = ConstellationFit.of(offer, symbol_sets)
        return refit if refit.best.nats > fit.best.nats + cost_nats else fit

    values = agc(symbols.values, symbols.variances, symbols.bursts)
    if np.std(np.abs(values) - np.abs(symbols.values)) > 0.02:
        fit = better_of(replace(symbols, values=values), _LEVELLING_COST_NATS)
    if symbols.variances.any() or len(symbols) < 12 * _TAPS:
        return fit

    # An echo in quadrature leaves BPSK's modulus constant, so the blind equaliser would add one.
    is_real = fit.is_locked and symmetry_of((fit.simpler_fit() or fit.best).symbol_set.points) == 2
    if not is_real and (offer := _equalised(fit.symbols)):
        fit = better_of(offer, _EQUALISER_COST_NATS)
    if guide := fit.simpler_fit():
        return better_of(_equalised_towards(fit.symbols, guide), -np.inf)
    guide = next((f for f in fit.fits if f.track and symmetry_of(f.symbol_set.points) == 2), None)
    if is_real and guide and guide.noise_share > fit.symbols.noise_share + 0.05:
        return better_of(_equalised_towards(fit.symbols, guide), _EQUALISER_COST_NATS)
    return fit


def _equalised(symbols: Symbols) -> Symbols | None:
    """Through the filter that makes the fourth-order cumulant largest, if it helps clearly."""
    middle = _TAPS // 2
    rows = sliding_window_view(np.pad(symbols.values, middle), _TAPS)
    sample = rows[np.abs(rows).max(axis=1) < 3][:_EQUALISER_SYMBOLS]
    taps = np.eye(_TAPS, dtype=complex)[middle]

    def dispersion(taps: NDArray) -> float:
        power = np.abs(sample @ taps) ** 2
        return float(np.var(power) / np.mean(power) ** 2) + 1e-9

    if len(sample) < 8 * _TAPS:
        return None
    before = dispersion(taps)
    for _ in range(_EQUALISER_ROUNDS):
        output = sample @ taps
        slopes = 2 * output.conj()[:, None] * sample
        slopes = np.hstack([slopes.real, -slopes.imag])
        normal = slopes.T @ slopes + 0.01 * len(sample) * np.eye(2 * _TAPS)
        step = np.linalg.solve(normal, slopes.T @ (1 - np.abs(output) ** 2))
        taps = taps + step[:_TAPS] + 1j * step[_TAPS:]
        gain_nats = len(sample) / 2 * np.log(before / dispersion(taps))
        if gain_nats < _TAPS + 5:
            return None
    # A filter that has lost its middle tap has found a pattern in the data, and no channel.
    if gain_nats < _EQUALISER_COST_NATS or max(abs(taps)) ** 2 < 0.5 * np.vdot(taps, taps).real:
        return None
    values = rows @ taps
    noise_gain = np.vdot(taps, taps).real / np.mean(np.abs(values) ** 2)
    return replace(
        symbols,
        values=agc(values, symbols.variances, symbols.bursts),
        noise_share=min(MAX_NOISE_SHARE, symbols.noise_share * noise_gain),
        noise_error=symbols.noise_error + 0.1,
    )


def _equalised_towards(symbols: Symbols, guide: SetFit) -> Symbols:
    """Through the filter that brings them closest to their nearest points."""
    points, carrier = np.array(guide.symbol_set.points), guide.carrier
    rows = sliding_window_view(np.pad(symbols.values / carrier, _TAPS // 2), _TAPS)
    nearest = points[np.argmin(np.abs(rows[:, _TAPS // 2, None] - points), axis=1)]
    values = rows @ np.linalg.lstsq(rows, nearest, rcond=None)[0] * carrier
    return replace(symbols, values=agc(values, symbols.variances, symbols.bursts))
