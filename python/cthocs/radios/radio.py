# SPDX-License-Identifier: GPL-3.0-or-later
"""What every receiver offers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


class RadioError(Exception):
    """A receiver is missing, refuses a setting, or has stopped."""


@dataclass(frozen=True)
class Tuning:
    """A gain of None is automatic, or else in the middle of its range."""

    frequency_hz: float
    sample_rate_hz: float
    gain_db: float | None = None


@dataclass(frozen=True)
class Radio:
    """An open receiver.

    Attributes:
        source: Its block.
        tuning: What it really set.
        sample_format: The smallest that holds its samples.
        failure: Why its stream has ended, if it knows.
    """

    source: Any
    tuning: Tuning
    sample_format: str = "cf32"
    failure: Callable[[], str | None] = lambda: None


def check_within(quantity: str, value: float, ranges: list[tuple[float, float]], unit: str) -> None:
    if ranges and not any(low <= value <= high for low, high in ranges):
        offers = (f"{a:.10g}" if a == b else f"{a:.10g} to {b:.10g}" for a, b in ranges)
        raise RadioError(
            f"it refuses the {quantity} {value:.10g} {unit}; it takes {', '.join(offers)} {unit}"
        )
