# SPDX-License-Identifier: GPL-3.0-or-later
"""The one search for a symbol rate. A family supplies the lag products that have a line there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from numpy.typing import NDArray

from ..features.lines import Line, LineSpectrum

_LINES_PER_PRODUCT = 3  # More would let the comb of one frame crowd out the other products.
_SAME_RATE = 0.01  # Timing recovery pulls in over this range.


@dataclass(frozen=True, eq=False)
class RateProduct:
    """A lag product that peaks in the middle of each symbol, and its spectrum."""

    values: NDArray
    spectrum: LineSpectrum


@dataclass(frozen=True, eq=False)
class RateCandidate:
    """`relative_size` is its line's size over the largest in the search."""

    product: RateProduct
    line: Line
    relative_size: float = 1.0

    @property
    def margin_nats(self) -> float:
        """By how much the line passes its CFAR threshold."""
        return self.line.nats - self.product.spectrum.threshold_nats

    def marked_spectrum(self) -> LineSpectrum:
        return replace(self.product.spectrum, marks={self.line.cycle_hz: "symbol rate"})


def search_rates(
    products: Iterable[RateProduct],
    merit: Callable[[RateCandidate], float],
    is_allowed: Callable[[float], bool] = lambda _: True,
    min_nats: float | None = None,
    tolerance: float = _SAME_RATE,
) -> list[RateCandidate]:
    """Each rate once, the best first. Without `min_nats`, a line must pass the CFAR test."""
    found = []
    for product in products:
        lines = (line for line in product.spectrum.lines(min_nats) if is_allowed(line.cycle_hz))
        own = sorted((RateCandidate(product, line) for line in lines), key=merit, reverse=True)
        found += own[:_LINES_PER_PRODUCT]
    rates: list[RateCandidate] = []
    for new in sorted(found, key=merit, reverse=True):
        if all(abs(new.line.cycle_hz / old.line.cycle_hz - 1) > tolerance for old in rates):
            rates.append(new)
    largest = max((rate.line.size for rate in rates), default=0) + 1e-30
    return [replace(rate, relative_size=rate.line.size / largest) for rate in rates]
