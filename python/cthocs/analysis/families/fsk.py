# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequency keying, from the lag product x(t) x*(t − τ), whose angle is the frequency."""

import itertools

import numpy as np
from numpy.typing import NDArray

from ... import _lazy_scipy
from ...classification.decision import UNKNOWN
from ...theory.pulses import Pulse
from ..detection.gated_channel import GatedChannel
from ..detection.spectrum import Floats
from .family import Finding, Hints
from ..sync.slicer import WIDE_OPEN, Levels, changes_on_coarser_grid, step_clocks
from ..sync.timing import SymbolClock

_LABELS = {2: "2fsk", 4: "4fsk"}
_LEVEL_COUNTS = (2, 3, 4, 8)
_DETECTORS = ("symbol", "middle", "rrc", "sum, then angle")  # What transmitters expect.
_TRIAL_SYMBOLS = 1200
_HALF_WIDTHS = (1.1, 0.8)
_CLEAR_SNR = 30.0
_MIN_INDEX = 0.12
_MSK_INDEX_TOLERANCE = 0.03


def identify_fsk(channel: GatedChannel, hints: Hints) -> Finding | None:
    lag_products = []
    for half_width in _HALF_WIDTHS:
        samples = channel.low_passed(half_width * channel.width_hz)
        lag_products.append(np.roll(samples, -1) * np.roll(samples, 1).conj())
    # Noise wants the narrower filter, and a small index the wider one.
    is_clear = channel.signal_power > _CLEAR_SNR * channel.floor_density * channel.width_hz
    product = lag_products[0 if is_clear else 1]
    limited = product / (np.abs(product) + 0.3 * np.abs(product).mean() + 1e-30)

    best = None
    for clock, spectrum in step_clocks(channel, limited, "steps of x(t) x*(t − τ)", hints):
        levels = _best_levels(lag_products, channel.rate_hz, clock)
        if (
            levels.count != 3  # BPSK's phase rests, or steps either way.
            and min(levels.opening, 2 * WIDE_OPEN) > (best[0].opening * 1.2 if best else 1)
            and not changes_on_coarser_grid(levels.decided, clock.bursts)
            and levels.step > _MIN_INDEX * clock.rate_hz
            and levels.are_held(
                np.angle(clock.sample(lag_products[0], 0.5)) * channel.rate_hz / (4 * np.pi)
            )
        ):
            best = levels, clock, spectrum
    if best is None:
        return None

    levels, clock, spectrum = best
    probabilities = {_LABELS.get(levels.count, UNKNOWN): levels.confidence}
    if (
        levels.count == 2
        and abs(levels.step * levels.symbol_length / clock.rate_hz - 0.5) < _MSK_INDEX_TOLERANCE
    ):
        probabilities = {"msk": 0.8 * levels.confidence, "2fsk": 0.2 * levels.confidence}
    deviation_hz = levels.step * (levels.count - 1) / 2
    times_s = clock.true_times_symbols / clock.rate_hz
    return Finding(
        hints.decision(probabilities),
        offset_hz=float(levels.middles.mean()),
        bandwidth_hz=2 * deviation_hz + clock.rate_hz / levels.symbol_length,
        symbol_rate_hz=clock.rate_hz / levels.symbol_length,
        drift_hz_per_s=float(np.polyfit(times_s - times_s[0], levels.middles, 1)[0]),
        deviation_hz=deviation_hz,
        is_locked=levels.opening > WIDE_OPEN,
        spectra=[spectrum],
        levels=levels.values - levels.middles,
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
