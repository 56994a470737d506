# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user may say about a file."""

import math
from dataclasses import dataclass

from .. import _native
from .._arguments import whole_number
from .._notices import warn
from .recording import RecordingError
from .sample_types import raw_format


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `open_recording`. Each overrides what the file or its name says."""

    sample_rate_hz: float | None = None
    sample_format: str | None = None
    frequency_hz: float | None = None
    channel: int | None = None
    variable: str | None = None
    swap_iq: bool = False

    def __post_init__(self) -> None:
        if self.sample_rate_hz is not None:
            _native.check_sample_rate(self.sample_rate_hz)
        if self.sample_format is not None:
            raw_format(self.sample_format)
        if self.frequency_hz is not None and not math.isfinite(self.frequency_hz):
            raise ValueError(f"frequency_hz must be finite, not {self.frequency_hz}")
        if self.channel is not None:
            whole_number("channel", self.channel, 0)

    def rate_hz(self, stored_hz: float | None = None) -> float:
        rate_hz = self.sample_rate_hz or stored_hz
        if rate_hz is None or not 0 < rate_hz < math.inf:
            raise RecordingError("it does not tell its sample rate: give --rate")
        return float(rate_hz)

    def channel_of(self, count: int) -> int:
        if self.channel is None and count > 1:
            warn(f"it has {count} channels; reading channel 0, as no --channel was given")
        if (self.channel or 0) >= count:
            raise RecordingError(f"--channel must be below {count}, its number of channels")
        return int(self.channel or 0)
