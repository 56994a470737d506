# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that every estimator takes, be it a function or a block."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._arguments import member, whole_number
from ..orders import Order, native_orders

MAX_WINDOW_LENGTH: int = _native.MAX_WINDOW_LENGTH


@dataclass(frozen=True, kw_only=True)
class EstimatorOptions:
    """How to estimate. Functions and blocks take these fields as keyword arguments.

    Attributes:
        sample_rate_hz: The rate before any sample was dropped.
        symbol_rate_hz, carrier_hz: Give both to measure at (n - 2q) carrier + k rate, or
            neither to search each spectrum for lines.
        harmonics: The largest |k|.
        window_length: In input samples, kept or not; at most 2^24.
        overlap: The fraction of a window that the next one repeats.
        taper: rectangular, hann, hamming, blackman or blackman_harris.
        cfar: cell_averaging or order_statistic.
        false_alarm_probability: For each tested cell; 1 accepts every line. None means
            0.001 at known frequencies and 0.01 / window_length in a search.
        reference_cells: The cells that set a threshold, both sides together.
        guard_cells: The cells skipped on each side of the tested one.
        max_peaks: A search keeps this many of each spectrum's strongest lines.
        odd_blocks: False is faster, but holds only for zero-mean symmetric constellations.
        spectrum_bins: The points in each lag-product spectrum; 0 for no spectra.
    """

    sample_rate_hz: float = 1.0
    symbol_rate_hz: float | None = None
    carrier_hz: float | None = None
    harmonics: int = 6
    window_length: int = 131072
    overlap: float = 0.0
    taper: str = "rectangular"
    cfar: str = "cell_averaging"
    false_alarm_probability: float | None = None
    reference_cells: int = 32
    guard_cells: int = 2
    max_peaks: int = 64
    odd_blocks: bool = True
    spectrum_bins: int = 0

    def native(self, orders: Iterable[Order]) -> Any:
        settings = _native.EstimatorSettings()
        settings.orders = native_orders(orders)
        settings.sample_rate_hz = self.sample_rate_hz
        settings.known = self.native_frequencies()
        settings.window_length = whole_number(
            "window_length", self.window_length, 1, MAX_WINDOW_LENGTH
        )
        settings.overlap = self.overlap
        settings.taper = member("taper", _native.Taper, self.taper)
        settings.cfar = self.native_cfar()
        settings.max_peaks = whole_number("max_peaks", self.max_peaks)
        settings.odd_blocks = bool(self.odd_blocks)
        settings.spectrum_bins = whole_number("spectrum_bins", self.spectrum_bins)
        return settings

    def native_frequencies(self) -> Any:
        if (self.symbol_rate_hz is None) != (self.carrier_hz is None):
            raise ValueError("give both symbol_rate_hz and carrier_hz, or neither for a search")
        if self.symbol_rate_hz is None:
            return None
        harmonics = whole_number("harmonics", self.harmonics)
        return _native.KnownFrequencies(self.symbol_rate_hz, self.carrier_hz, harmonics)

    def native_cfar(self) -> Any:
        return _native.CfarSettings(
            member("cfar", _native.CfarKind, self.cfar),
            self.false_alarm_probability,
            whole_number("reference_cells", self.reference_cells),
            whole_number("guard_cells", self.guard_cells),
        )
