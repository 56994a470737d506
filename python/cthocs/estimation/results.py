# SPDX-License-Identifier: GPL-3.0-or-later
"""What an estimator returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..orders import Lags, native_order


@dataclass(frozen=True, eq=False)
class Lines:
    """Cyclic moments or cumulants, by rising cycle frequency. Phases refer to sample 0."""

    cycle_hz: NDArray[np.float64]
    values: NDArray[np.complex128]
    standard_errors: NDArray[np.float64]
    sample_rate_hz: float = field(repr=False)
    resolution_hz: float = field(repr=False)

    def __len__(self) -> int:
        return len(self.cycle_hz)

    def index(self, cycle_hz: float) -> int | None:
        """The place of the line at `cycle_hz` or at an alias of it, if there is one."""
        turns = (self.cycle_hz - cycle_hz) / self.sample_rate_hz
        distances_hz = np.abs(turns - np.round(turns)) * self.sample_rate_hz
        if not np.any(distances_hz <= self.resolution_hz):
            return None
        return int(np.argmin(distances_hz))

    def at(self, cycle_hz: float) -> complex:
        """The value at `cycle_hz`; 0 where there is no line."""
        index = self.index(cycle_hz)
        return 0j if index is None else complex(self.values[index])


@dataclass(frozen=True, eq=False)
class LagSpectrum:
    """20 log10 |cyclic moment| and the CFAR threshold. Each point is its strongest FFT cell."""

    cycle_hz: NDArray[np.float64]
    magnitude_db: NDArray[np.float32]
    threshold_db: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class OrderResult:
    """One order in one window.

    Attributes:
        detected: Which lines' moments passed the CFAR test.
        gated_cumulants: The paper's estimate at each line, from detected moments alone.
    """

    n: int
    q: int
    lags: tuple[float, ...]
    moments: Lines
    cumulants: Lines
    detected: NDArray[np.bool_]
    gated_cumulants: NDArray[np.complex128]
    spectrum: LagSpectrum | None

    def time_varying_moment(self, sample_indices: ArrayLike) -> NDArray[np.complex128]:
        """The sum of the detected lines at each index."""
        return self._sum_lines(self.moments.values * self.detected, sample_indices)

    def time_varying_cumulant(self, sample_indices: ArrayLike) -> NDArray[np.complex128]:
        """The partition formula on the time-varying moments, at each index."""
        return self._sum_lines(self.gated_cumulants, sample_indices)

    def _sum_lines(
        self, amplitudes: NDArray[np.complex128], sample_indices: ArrayLike
    ) -> NDArray[np.complex128]:
        times_s = np.asarray(sample_indices) / self.moments.sample_rate_hz
        total = np.zeros(times_s.shape, np.complex128)
        for cycle_hz, amplitude in zip(self.moments.cycle_hz, amplitudes, strict=True):
            if amplitude:
                total += amplitude * np.exp(2j * np.pi * cycle_hz * times_s)
        return total


@dataclass(frozen=True, eq=False)
class WindowResult:
    """One window. A run of windows without any kept sample is reported as one.

    Attributes:
        samples_invalid: Kept samples that were left out for being NaN or infinite.
        peaks_dropped: Lines that a search detected beyond `max_peaks`.
        partial: The stream or its capture ended inside this window.
        orders: One result for each requested order.
        center_frequency_hz, rx_time_s: Known only to a block, from its tags.
    """

    start_sample: int
    length: int
    samples_used: int
    samples_invalid: int
    peaks_dropped: int
    partial: bool
    orders: tuple[OrderResult, ...]
    sample_rate_hz: float
    center_frequency_hz: float | None
    rx_time_s: float | None

    def order(self, n: int, q: int, lags: Lags = None) -> OrderResult:
        """The result for (n, q): the first one, or the one at `lags`."""
        wanted_lags = None if lags is None else tuple(native_order(n, q, lags).lags)
        for result in self.orders:
            if (result.n, result.q) == (n, q) and wanted_lags in (None, result.lags):
                return result
        raise KeyError(f"order {(n, q) if lags is None else (n, q, lags)} was not estimated")


def window_from_native(window: Any) -> WindowResult:
    sample_rate_hz = window.origin.sample_rate_hz
    resolution_hz = 0.5 * sample_rate_hz / window.length
    return WindowResult(
        window.start_sample,
        window.length,
        window.samples_used,
        window.samples_invalid,
        window.peaks_dropped,
        window.partial,
        tuple(_order_from_native(order, sample_rate_hz, resolution_hz) for order in window.orders),
        sample_rate_hz,
        window.origin.center_frequency_hz,
        window.origin.rx_time_s,
    )


def _order_from_native(result: Any, sample_rate_hz: float, resolution_hz: float) -> OrderResult:
    order, table = result.order, result.lines
    moments, cumulants = (
        Lines(table["cycle_hz"], table[name], table[f"{name}_error"], sample_rate_hz, resolution_hz)
        for name in ("moment", "cumulant")
    )
    spectrum = _spectrum_from_native(result.spectrum)
    return OrderResult(
        order.n,
        order.q,
        tuple(order.lags),
        moments,
        cumulants,
        table["detected"],
        table["gated_cumulant"],
        spectrum,
    )


def _spectrum_from_native(spectrum: Any) -> LagSpectrum | None:
    if not spectrum.step_hz:
        return None
    magnitude_db = spectrum.magnitude_db
    cycle_hz = spectrum.first_hz + spectrum.step_hz * np.arange(len(magnitude_db))
    return LagSpectrum(cycle_hz, magnitude_db, spectrum.threshold_db)
