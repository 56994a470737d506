# SPDX-License-Identifier: GPL-3.0-or-later
"""Equalizers that take an echo out of soft symbols."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .symbols import MAX_NOISE_SHARE, Symbols, agc

TAPS = 11  # They undo an echo of half the amplitude to -30 dB.
# A pattern in the data looks like an echo, so each complex tap must earn about log(symbols) / 2.
COST_NATS = 4.0 * TAPS
_TRAINING_SYMBOLS = 4096
_ROUNDS = 8


def constant_modulus_equalized(symbols: Symbols) -> Symbols | None:
    """By Godard's constant modulus algorithm (CMA) in Gauss-Newton steps, if it helps clearly."""
    middle = TAPS // 2
    rows = sliding_window_view(np.pad(symbols.values, middle), TAPS)
    sample = rows[np.abs(rows).max(axis=1) < 3][:_TRAINING_SYMBOLS]
    taps = np.eye(TAPS, dtype=complex)[middle]

    def dispersion(taps: NDArray) -> float:
        power = np.abs(sample @ taps) ** 2
        return float(np.var(power) / np.mean(power) ** 2) + 1e-9

    if len(sample) < 8 * TAPS:
        return None
    before = dispersion(taps)
    for _ in range(_ROUNDS):
        output = sample @ taps
        slopes = 2 * output.conj()[:, None] * sample
        slopes = np.hstack([slopes.real, -slopes.imag])
        normal = slopes.T @ slopes + 0.01 * len(sample) * np.eye(2 * TAPS)
        step = np.linalg.solve(normal, slopes.T @ (1 - np.abs(output) ** 2))
        taps = taps + step[:TAPS] + 1j * step[TAPS:]
        gain_nats = len(sample) / 2 * np.log(before / dispersion(taps))
        if gain_nats < TAPS + 5:
            return None
    # A filter that has lost its middle tap has found a pattern in the data, and no channel.
    if gain_nats < COST_NATS or max(abs(taps)) ** 2 < 0.5 * np.vdot(taps, taps).real:
        return None
    values = rows @ taps
    noise_gain = np.vdot(taps, taps).real / np.mean(np.abs(values) ** 2)
    return replace(
        symbols,
        values=agc(values, symbols.variances, symbols.bursts),
        noise_share=min(MAX_NOISE_SHARE, symbols.noise_share * noise_gain),
        noise_error=symbols.noise_error + 0.1,
    )


def decision_directed_equalized(
    symbols: Symbols, points: NDArray, carrier: NDArray | float
) -> Symbols:
    """Through the least-squares filter that brings them closest to their nearest points."""
    rows = sliding_window_view(np.pad(symbols.values / carrier, TAPS // 2), TAPS)
    nearest = points[np.argmin(np.abs(rows[:, TAPS // 2, None] - points), axis=1)]
    values = rows @ np.linalg.lstsq(rows, nearest, rcond=None)[0] * carrier
    return replace(symbols, values=agc(values, symbols.variances, symbols.bursts))
