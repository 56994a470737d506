# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that estimate cyclic moments and cumulants."""

from collections.abc import Sequence
from typing import Any

from .. import _native
from .._arguments import checked_seed, whole_number
from ..estimation.options import EstimatorOptions
from ..estimation.results import WindowResult, window_from_native
from ..orders import Order


def _settings(orders: Sequence[Order], options: dict[str, Any]) -> Any:
    # A block computes spectra only while its port is connected, so they can be on by default.
    return EstimatorOptions(**{"spectrum_bins": 1024, **options}).native(orders)


def _results(block: Any) -> list[WindowResult]:
    windows = _native.cumulant_block.results(block)
    return [window_from_native(window, block.sample_rate_hz) for window in windows]


class cumulant_sink(_native.cumulant_sink):
    """Cyclic moments and cumulants from the outputs of `sample_and_hold`.

    The inputs are a channel for each distinct lag of `orders`, lags rising, and then the
    indices. The message ports are `cumulants` and `spectrum`. For `options`, see
    `EstimatorOptions`.
    """

    def __init__(
        self, orders: Sequence[Order], *, history_length: int = 256, **options: Any
    ) -> None:
        settings = _settings(orders, options)
        super().__init__(settings, whole_number("history_length", history_length))
        self.sample_rate_hz = settings.sample_rate_hz

    def results(self) -> list[WindowResult]:
        """The latest `history_length` windows, oldest first. Complete after `wait()`."""
        return _results(self)


class cumulant_chain(_native.cumulant_chain):
    """Delay lines, clock, sample-and-hold and `cumulant_sink` in one block, on one input."""

    def __init__(
        self,
        orders: Sequence[Order],
        *,
        gamma: float = 1.0,
        seed: int = 0,
        history_length: int = 256,
        **options: Any,
    ) -> None:
        settings = _settings(orders, options)
        super().__init__(
            settings, gamma, checked_seed(seed), whole_number("history_length", history_length)
        )
        self.sample_rate_hz = settings.sample_rate_hz

    def results(self) -> list[WindowResult]:
        """The latest `history_length` windows, oldest first. Complete after `wait()`."""
        return _results(self)
