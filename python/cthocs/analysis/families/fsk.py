# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequency keying, from the lag product x(t) x*(t − τ), whose angle is the frequency."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ... import _lazy_scipy
from ..._numerics import Floats
from ...classification.decision import UNKNOWN
from ...theory.pulses import Pulse
from ..features.features import Features
from ..sync.slicer import MAX_SLOWER_CLOCK, MIN_OPENING, WIDE_OPEN, Levels, step_clocks
from ..sync.timing import SymbolClock
from . import family
from .family import LIKELY, POSSIBLE, Answer, Hints, Hypothesis, Picture, Rejection

NAME = "frequency-shift keying"
LABELS: tuple[str, ...] = ("2fsk", "4fsk")

_LEVEL_COUNTS = (2, 3, 4, 8)  # Three are BPSK, whose phase rests or steps either way.
_DETECTORS = ("symbol", "middle", "rrc", "sum, then angle")  # What transmitters expect.
_TRIAL_SYMBOLS = 1200
_HALF_WIDTHS = (1.1, 0.8)  # Noise wants the narrower filter, and a small index the wider one.
_CLEAR_SNR = 30.0  # From here on, noise in the wider filter causes no clicks.
_CONSTANT_C42 = -0.92  # Filtered PSK stays above -0.88.
_MAX_C42 = -0.62  # An echo gives FSK an envelope, but two steady tones have -0.5.


def screen(features: Features, hints: Hints) -> int | Rejection:
    if (uniform := features.uniform) is None:
        return Rejection("too few samples were kept to follow its frequency")
    c42 = uniform.envelope.c42 - 2 * uniform.envelope.error
    if c42 > _MAX_C42:
        return Rejection("its envelope is far from constant")
    return family.screen_for_data(features) or (LIKELY if c42 < _CONSTANT_C42 else POSSIBLE)


def fit(features: Features, hints: Hints) -> Answer:
    assert features.uniform
    return family.gathered(_attempts(features.uniform, hints), "its frequency has no symbol rate")


def _attempts(features: Features, hints: Hints) -> Iterator[Hypothesis | Rejection]:
    channel = features.channel
    products = [features.product(2, 1, half_width, half_lag=1) for half_width in _HALF_WIDTHS]
    half_width = _HALF_WIDTHS[0 if channel.snr > _CLEAR_SNR else 1]
    limited = features.product(2, 1, half_width, half_lag=1, knee=0.3)
    name = "steps of x(t) x*(t − τ)"
    for clock, rate in step_clocks(features, limited, name, hints.allow_or_half):
        levels = _best_levels(products, channel.rate_hz, clock)
        if levels.count == 3 or levels.opening < MIN_OPENING or levels.step <= 0:
            yield Rejection("its frequency does not have two, four or eight levels")
            continue
        if levels.slower_clock > MAX_SLOWER_CLOCK:
            continue
        between_hz = np.angle(clock.sample(products[0], 0.5)) * channel.rate_hz / (4 * np.pi)
        symbol_rate_hz = clock.rate_hz / levels.symbol_length
        index, deviation_hz = levels.step / symbol_rate_hz, levels.step * (levels.count - 1) / 2
        times_s = clock.true_times_symbols / clock.rate_hz
        yield Hypothesis(
            "fsk of two levels" if levels.count == 2 else "fsk of more levels",
            {label if (label := f"{levels.count}fsk") in LABELS else UNKNOWN: 1},
            support=levels.support(rate)
            | {
                "deviation_over_clock": deviation_hz / clock.rate_hz,
                # MSK has an index of a half, and its own family.
                "index_from_half": min(abs(index - 0.5), 0.1) if levels.count == 2 else 0,
            },
            doubts=levels.doubts(between_hz)
            | {"envelope_c42": max(features.envelope.c42, -1), "levels": levels.count},
            offset_hz=float(levels.middles.mean()),
            bandwidth_hz=2 * deviation_hz + symbol_rate_hz,  # Carson's rule.
            symbol_rate_hz=symbol_rate_hz,
            drift_hz_per_s=float(np.polyfit(times_s - times_s[0], levels.middles, 1)[0]),
            deviation_hz=deviation_hz,
            own_lines_hz=deviation_hz + symbol_rate_hz / 2,
            is_locked=levels.opening > WIDE_OPEN,
            is_resolved=True,
            owns_band=True,
            picture=Picture(
                [rate.marked_spectrum()],
                levels=levels.values - levels.middles,
                level_name="frequency from the carrier (Hz)",
            ),
        )


def _best_levels(products: list[NDArray], rate_hz: float, clock: SymbolClock) -> Levels:
    """Every detector and count is tried on some of the symbols, and the best on all."""
    some = clock.middle(_TRIAL_SYMBOLS)
    part = slice(int(some.places[0]), int(some.places[-1]) + 2)
    trials = []
    for product, detector in itertools.product(products, _DETECTORS):
        frequency_hz: Floats = np.zeros(len(product))
        frequency_hz[part] = _frequency_hz(product[part], rate_hz, clock.rate_hz, detector)
        values = some.sample(frequency_hz)
        trials += [
            (Levels.fit(values, count, some.bursts), product, detector) for count in _LEVEL_COUNTS
        ]
    levels, product, detector = trials[0]
    for trial in sorted(trials, key=lambda trial: -trial[0].most_opening):
        if trial[0].most_opening > levels.opening and trial[0].opening > levels.opening:
            levels, product, detector = trial
    frequency_hz = _frequency_hz(product, rate_hz, clock.rate_hz, detector)
    return Levels.fit(clock.sample(frequency_hz), levels.count, clock.bursts)


def _frequency_hz(product: NDArray, rate_hz: float, symbol_rate_hz: float, detector: str) -> Floats:
    hz_per_rad, length = rate_hz / (4 * np.pi), rate_hz / symbol_rate_hz
    offsets = np.arange(-round(5 * length), round(5 * length) + 1)

    def box(share: float) -> Floats:
        # The product itself already spans two samples.
        return np.clip(max(share * length - 1, 1) / 2 + 0.5 - np.abs(offsets), 0, 1)

    if detector == "sum, then angle":
        return hz_per_rad * np.angle(_lazy_scipy.signal.oaconvolve(product, box(0.8), "same"))
    taps = {"symbol": box(1.0), "middle": box(0.5), "rrc": Pulse("rrc", 0.2)(offsets / length)}[
        detector
    ]
    return hz_per_rad * _lazy_scipy.signal.oaconvolve(np.angle(product), taps / taps.sum(), "same")
