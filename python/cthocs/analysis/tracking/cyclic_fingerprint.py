# SPDX-License-Identifier: GPL-3.0-or-later
"""The lines of a window's lag products, in which a change of modulation shows."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import fft

from ... import _native
from ..._numerics import wrapped
from ...classification.decision import KeptSamples
from ..features.lines import strongest_cells
from ..report import Signal

# Each is (n, q, k): the product (n, q) at (n - 2q) carrier + k rate. After the symbol rate come the
# lines of BPSK, MSK, OQPSK, QPSK and QAM, and pi/4-DQPSK.
_LINES = ((2, 1, 1.0), (2, 0, 0.0), (2, 0, 0.5), (2, 0, 1.0), (4, 0, 0.0), (4, 0, 0.5))
_MAX_SIGNALS = 4
_ZOOM_CELLS = 512
_CHANGE_DEVIATIONS = 3.5
_SIZE_TOLERANCE = 0.1
_KURTOSIS_TOLERANCE = 0.005
_CLEAR_DEVIATIONS = 5.0


@dataclass(frozen=True, eq=False)
class CyclicFingerprint:
    """`signals` have the rates and carriers at which their lines now lie.

    Attributes:
        sizes, errors: The fourth moment, then `_LINES` of each signal; all at unit power.
    """

    signals: list[Signal]
    sizes: np.ndarray
    errors: np.ndarray

    @classmethod
    def of(
        cls, kept: KeptSamples, span: range, sample_rate_hz: float, signals: list[Signal]
    ) -> "CyclicFingerprint":
        probed = [signal for signal in signals if signal.symbol_rate_hz][:_MAX_SIGNALS]
        lines = [(2, 1, 0.0), (4, 2, 0.0)] + [
            (n, q, _cycle_hz(signal, n - 2 * q, k) / sample_rate_hz)
            for signal in probed
            for n, q, k in _LINES
        ]
        sums = _native.probe_lines(kept.indices, kept.values, span.start, len(span), lines)
        sums = sums.reshape(len(lines), -1)
        stretch_count = sums.shape[1]
        power = sums[0].real.sum() + 1e-300
        sums /= np.array([power ** (n / 2) for n, _, _ in lines])[:, None] + 1e-300

        # A stretch with more samples, or louder ones, has more of both moments.
        ends = span.start + len(span) * np.arange(stretch_count + 1) // stretch_count
        shares = np.diff(np.searchsorted(kept.indices, ends)) / max(1, len(kept))
        kurtosis = sums[1].real.sum()
        kurtosis_error = np.linalg.norm(sums[1].real - kurtosis * (2 * sums[0].real - shares))

        sizes, errors, cycles = _measured_lines(sums[2:], shares)
        shifts_hz = np.where(sizes > _CLEAR_DEVIATIONS * errors, cycles, np.nan)
        shifts_hz = (shifts_hz * sample_rate_hz / len(span)).reshape(-1, len(_LINES))
        moved = {id(s): _moved(s, shifts) for s, shifts in zip(probed, shifts_hz, strict=True)}
        return cls(
            [moved.get(id(signal), signal) for signal in signals],
            np.append(kurtosis, sizes),
            np.append(kurtosis_error, errors),
        )

    def is_like(self, earlier: "CyclicFingerprint") -> bool:
        allowed = _SIZE_TOLERANCE * earlier.sizes
        allowed[0] = _KURTOSIS_TOLERANCE * earlier.sizes[0]
        allowed += _CHANGE_DEVIATIONS * np.hypot(self.errors, earlier.errors)
        return bool(np.all(np.abs(self.sizes - earlier.sizes) <= allowed))


def _cycle_hz(signal: Signal, carriers: int, rates: float) -> float:
    return carriers * (signal.carrier_hz or 0.0) + rates * (signal.symbol_rate_hz or 0.0)


def _measured_lines(sums: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each row: its line's size, the error of that, and its distance in cycles a window."""
    count = sums.shape[1]
    turns = wrapped(strongest_cells(np.abs(fft(sums, _ZOOM_CELLS)) ** 2)[0] / _ZOOM_CELLS, 1)
    aligned = sums * np.exp(-2j * np.pi * turns[:, None] * np.arange(count))
    totals = aligned.sum(axis=1)
    errors = np.linalg.norm(aligned - totals[:, None] * shares, axis=1)
    return np.abs(totals), errors, turns * count


def _moved(signal: Signal, shifts_hz: np.ndarray) -> Signal:
    """`shifts_hz` are NaN for those of `_LINES` that do not stand out."""
    assert signal.symbol_rate_hz is not None
    assert signal.carrier_hz is not None
    rate_shift_hz = 0.0 if np.isnan(shifts_hz[0]) else float(shifts_hz[0])
    carrier_shifts_hz = (
        (shift_hz - k * rate_shift_hz) / n
        for (n, _, k), shift_hz in zip(_LINES[1:], shifts_hz[1:].tolist(), strict=True)
        if not np.isnan(shift_hz)
    )
    return replace(
        signal,
        symbol_rate_hz=signal.symbol_rate_hz + rate_shift_hz,
        carrier_hz=signal.carrier_hz + next(carrier_shifts_hz, 0.0),
    )
