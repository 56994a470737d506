# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the symbol rates in a mixture: the distances at which two parts of its band agree."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.fft import fft, ifft, next_fast_len

from ...detection.pieces import peak_offset
from ...detection.channel import powers_of
from ...detection.spectrum import median
from .mixture import Mixture

# In widths of the segment. A part is about as wide as the edge of a pulse's band.
_PART_WIDTH = 0.5
_HOP = 0.14
RATE_RANGE_WIDTHS = (0.35, 2.1)
_LINES_PER_PAIR = 2
_SAME_LINE_BINS = 8
_OCCUPIED_RATIO = 1.08  # Over the floor.


@dataclass(frozen=True)
class RateLine:
    """`center_hz` is only roughly the carrier."""

    rate_hz: float
    center_hz: float
    nats: float


def rate_lines(mixture: Mixture, min_nats: float) -> list[RateLine]:
    """The surest first.

    The band's whole |x|² would bury a line, which only the two edges of one component make.
    """
    unit = mixture.segment_width_hz / mixture.step_hz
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
        first: ifft(white[first : first + width] * taper)
        for first in range(0, len(white) - width, hop)
        if cells(first, first).any()
    }
    found = []
    for low, high in combinations(parts, 2):
        if (
            RATE_RANGE_WIDTHS[0] < (high - low) / unit < RATE_RANGE_WIDTHS[1]
            and cells(low, high).mean() > 0.7
        ):
            center_hz = mixture.low_hz + (low + high + width) / 2 * mixture.step_hz
            found += [
                RateLine((high - low + shift) * mixture.step_hz, center_hz, nats)
                for shift, nats in _peaks(parts[high] * parts[low].conj(), 0.7 * hop, min_nats)
            ]
    lines: list[RateLine] = []
    for line in sorted(found, key=lambda line: -line.nats):
        if all(_is_apart(line, other, mixture.step_hz) for other in lines):
            lines.append(line)
    return lines


def _peaks(product: np.ndarray, reach_bins: float, min_nats: float) -> list[tuple[float, float]]:
    """The strongest lines near zero: each one's place in bins, and its power over the noise's."""
    reach = int(2 * reach_bins)
    spectrum = fft(product, 2 * len(product), overwrite_x=True)
    powers = powers_of(np.concatenate([spectrum[-reach:], spectrum[:reach]]))
    powers /= median(powers) / np.log(2) + 1e-37
    cells = 1 + np.flatnonzero(powers[1:-1] > min_nats)
    cells = cells[(powers[cells] > powers[cells - 1]) & (powers[cells] >= powers[cells + 1])]
    cells = cells[np.argsort(-powers[cells])][:_LINES_PER_PAIR]
    places = cells + peak_offset(powers[cells - 1], powers[cells], powers[cells + 1])
    return list(zip(((places - reach) / 2).tolist(), powers[cells].tolist(), strict=True))


def _is_apart(line: RateLine, stronger: RateLine, step_hz: float) -> bool:
    """From the stronger line's sidelobes."""
    sidelobe_bins = max(_SAME_LINE_BINS, 2 * (stronger.nats / line.nats) ** 0.5)
    return abs(line.rate_hz - stronger.rate_hz) > sidelobe_bins * step_hz
