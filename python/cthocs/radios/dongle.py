# SPDX-License-Identifier: GPL-3.0-or-later
"""What an RTL-SDR can do. Its library reports success even when the tuner does not lock."""

from .driver import Ranges, check_within

RATE_RANGES_HZ = [(225_001.0, 300_000.0), (900_001.0, 3_200_000.0)]
DIRECT_SAMPLING = "direct_samp"
DIRECT_SAMPLING_MODES = ("0", "1", "2")  # Off, the I input, the Q input.

_CRYSTAL_HZ = 28_800_000
_DIRECT_SAMPLING_ADVICE = (
    f"For HF on a dongle that is wired for direct sampling, add the setting {DIRECT_SAMPLING}=2"
)


def check_frequency(frequency_hz: float, tuner_ranges_hz: Ranges, samples_directly: bool) -> None:
    if samples_directly:
        advice = "Direct sampling bypasses the tuner"
        check_within("frequency", frequency_hz, [(0, _CRYSTAL_HZ)], "Hz", advice)
    else:
        advice = _DIRECT_SAMPLING_ADVICE if frequency_hz < _CRYSTAL_HZ else ""
        check_within("frequency", frequency_hz, tuner_ranges_hz, "Hz", advice)


def resampler_rate_hz(wanted_hz: int) -> float:
    """The RTL2832 divides its crystal by a number with 20 binary places."""
    return _CRYSTAL_HZ * 2**20 / (_CRYSTAL_HZ * 2**20 // wanted_hz)
