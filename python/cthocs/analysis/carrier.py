# SPDX-License-Identifier: GPL-3.0-or-later
"""The carrier, from the line that the M-th power of an M-fold symmetric constellation has."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..classification.baseband import LinearModel
from .observation import FoundLines, find_lines, wrapped

# A line this far from the band's centre, in symbol rates, is not the carrier's. The limit
# lies under the 1/8 at which a constellation that turns by π/4 has its lines.
_MAX_OFFSET_SYMBOL_RATES = 0.1

# Lines of these sizes, against the product's mean magnitude, are no mere preamble or imbalance.
_FULL_SYMBOL_LINE = 0.3
_FULL_SQUARED_SAMPLE_LINE = 0.1


def coarse_carrier(
    power_lines: Mapping[int, FoundLines], centre_hz: float, symbol_rate_hz: float, rate_hz: float
) -> float:
    """From the lowest power of the samples with a line near the band's centre; else that."""
    for power, lines in power_lines.items():
        offsets_hz = wrapped(lines.cycle_hz - power * centre_hz, rate_hz) / power
        close_hz = offsets_hz[np.abs(offsets_hz) < _MAX_OFFSET_SYMBOL_RATES * symbol_rate_hz]
        if len(close_hz):
            return centre_hz + float(close_hz[0])
    return centre_hz


@dataclass(frozen=True)
class SymbolLines:
    """What the powers of the estimated symbols show, which have far less noise than the samples.

    Attributes:
        offsets_symbol_rates: By power, the carrier's offset, where a line gives it.
        full_powers: The powers with a full-sized line anywhere.
    """

    offsets_symbol_rates: dict[int, float]
    full_powers: set[int]

    @classmethod
    def search(
        cls, model: LinearModel, powers: Iterable[int], squared: FoundLines
    ) -> "SymbolLines":
        """`squared` are the lines of x², where staggered I and Q show, unlike in the symbols."""
        symbols = model.symbols(model.delay_symbols)
        means = symbols.values / (1 + symbols.variances)
        offsets = {}
        full_powers = {2} if np.any(squared.sizes > _FULL_SQUARED_SAMPLE_LINE) else set()
        for power in sorted(powers):
            # Beyond the fourth, a higher power of the magnitude adds only noise.
            product = np.abs(means) ** min(power, 4) * np.exp(1j * power * np.angle(means))
            lines = find_lines(product, np.arange(len(means)), len(means), 1.0)
            close = lines.cycle_hz[np.abs(lines.cycle_hz) < power * _MAX_OFFSET_SYMBOL_RATES]
            if len(close):
                offsets[power] = float(close[0]) / power
            if np.any(lines.sizes > _FULL_SYMBOL_LINE * np.abs(product).mean()):
                full_powers.add(power)
        return cls(offsets, full_powers)

    @property
    def offset_symbol_rates(self) -> float:
        return next(iter(self.offsets_symbol_rates.values()), 0.0)

    def confirm(self, symmetry: int) -> bool:
        """Whether that power has the carrier's line, and no lower power a full one."""
        return (
            symmetry in self.offsets_symbol_rates
            and min(self.full_powers, default=symmetry) >= symmetry
        )
