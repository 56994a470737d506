# SPDX-License-Identifier: GPL-3.0-or-later
"""The symbol rate, from the lines of the lag products at lag zero."""

from collections.abc import Mapping

import numpy as np

from .band import Spectrum
from .observation import FoundLines, Observation, wrapped

_MIN_SYMBOLS = 32
_CANDIDATES_PER_PRODUCT = 6
_HINT_TOLERANCE = 0.02

# Frames and bursts make lines too. A symbol rate must also explain the signal's bandwidth:
# at all, and nearly as well as the best candidate does.
_MIN_BAND_MATCH = 0.3
_NEAR_BEST_MATCH = 0.95


def rate_candidates(observation: Observation, power_lines: Mapping[int, FoundLines]) -> list[float]:
    """The lines of |x|², then the line spacings of the powers of x; the strongest first."""
    envelope = np.abs(observation.kept.values) ** 2
    # Sampling at random would spread the mean over the whole spectrum.
    envelope_hz = observation.lines_in(envelope - envelope.mean()).cycle_hz
    groups = [envelope_hz[envelope_hz > 0]] + [
        np.abs(wrapped(lines.cycle_hz[1:] - lines.cycle_hz[:1], observation.sample_rate_hz))
        for lines in power_lines.values()
    ]
    lowest_hz = _MIN_SYMBOLS * observation.sample_rate_hz / observation.length
    return [
        float(rate_hz)
        for group in groups
        for rate_hz in group[group > lowest_hz][:_CANDIDATES_PER_PRODUCT]
    ]


def choose_symbol_rate(
    candidates_hz: list[float], spectrum: Spectrum, hint_hz: float | None
) -> float | None:
    if hint_hz is not None:
        close = (hz for hz in candidates_hz if abs(hz / hint_hz - 1) < _HINT_TOLERANCE)
        return next(close, hint_hz)
    matches = [spectrum.fit_band(rate_hz).match for rate_hz in candidates_hz]
    needed = max(_MIN_BAND_MATCH, _NEAR_BEST_MATCH * max(matches, default=0))
    return next(
        (hz for hz, match in zip(candidates_hz, matches, strict=True) if match >= needed), None
    )
