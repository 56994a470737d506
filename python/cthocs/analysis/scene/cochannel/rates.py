# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the symbol rates in a mixture: the distances at which two parts of its band agree."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.fft import ifft, next_fast_len

from ...features.lines import LineSpectrum
from ...sync.symbol_rate import RateProduct, search_rates
from .mixture import Mixture

# In widths of the segment. A part is about as wide as the edge of a pulse's band.
_PART_WIDTH = 0.5
_HOP = 0.14
RATE_RANGE_WIDTHS = (0.35, 2.1)
_SAME_LINE_BINS = 16
_OCCUPIED_RATIO = 1.08  # Over the floor.
_CANDIDATE_NATS = 7.6  # Below the CFAR threshold, as the cyclic spectrum then tests each line.


def rates_in(mixture: Mixture) -> list[tuple[float, float]]:
    """Each line's rate, and roughly its carrier; the surest first.

    The band's whole |x|² would bury a line, which only the two edges of one signal make.
    """
    unit, step_hz = mixture.segment_width_hz / mixture.step_hz, mixture.step_hz
    width, hop = next_fast_len(round(_PART_WIDTH * unit)), round(_HOP * unit)
    density = mixture.smooth_density
    white = mixture.bins * np.repeat(density**-0.5, mixture.bins_per_cell).astype(np.float32)
    taper = np.sin(np.pi * (np.arange(width, dtype=np.float32) + 0.5) / width)
    is_occupied = density > _OCCUPIED_RATIO * mixture.floor_density

    def cells(first: int, last: int) -> np.ndarray:
        """Those between the middles of two parts, and a little beyond."""
        low, high = first + width // 2 - hop // 2, last + width // 2 + hop // 2
        return is_occupied[low // mixture.bins_per_cell : high // mixture.bins_per_cell + 1]

    parts = {
        first: ifft(white[first : first + width] * taper, norm="ortho")
        for first in range(0, len(white) - width, hop)
        if cells(first, first).any()
    }
    centers_hz, reach_hz = {}, 0.7 * hop * step_hz
    for low, high in combinations(parts, 2):
        is_in_range = RATE_RANGE_WIDTHS[0] < (high - low) / unit < RATE_RANGE_WIDTHS[1]
        if is_in_range and cells(low, high).mean() > 0.7:
            values = parts[high] * parts[low].conj()
            spectrum = LineSpectrum.of("edges", values, (-reach_hz, reach_hz), width * step_hz)
            spectrum = replace(spectrum, first_hz=spectrum.first_hz + (high - low) * step_hz)
            centers_hz[RateProduct(values, spectrum)] = (
                mixture.low_hz + (low + high + width) / 2 * step_hz
            )
    rates = search_rates(
        centers_hz,
        lambda rate: rate.line.nats,
        min_nats=_CANDIDATE_NATS,
        tolerance=_SAME_LINE_BINS / unit,
    )
    return [(rate.line.cycle_hz, centers_hz[rate.product]) for rate in rates]
