# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of the paper's multi-channel sampler."""

from collections.abc import Sequence

from .. import _native
from .._arguments import checked_seed, member, whole_number
from ..orders import Lags, lag_list, native_order


class delay_lines(_native.delay_lines):
    """One complex input x; one output x(t - lag) for each distinct lag, lags rising.

    Lags are in samples. Integer ones are exact; fractional ones are interpolated.
    """

    def __init__(self, lags: Sequence[float]) -> None:
        super().__init__(lag_list(lags))


class nu_clock(_native.nu_clock):
    """A byte for each sample index: 1, with probability `gamma`, to keep it; 0 to drop it."""

    def __init__(self, gamma: float, seed: int = 0, *, min_spacing: int = 1) -> None:
        super().__init__(gamma, checked_seed(seed), whole_number("min_spacing", min_spacing))


class sample_and_hold(_native.sample_and_hold):
    """Samples complex channels on one clock, which is the last input.

    `output` is `kept` (those samples alone, and a last output with their int64 indices),
    `zero_filled` or `held`.
    """

    def __init__(self, channels: int = 1, output: str = "kept") -> None:
        super().__init__(
            whole_number("channels", channels, 1, _native.MAX_CHANNELS),
            member("output", _native.HoldOutput, output),
        )


class lag_product(_native.lag_product):
    """The product of n factors, the first q conjugated. One input for each distinct lag."""

    def __init__(self, n: int, q: int, lags: Lags = None) -> None:
        super().__init__(native_order(n, q, lags))
