# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes a large carrier drift out of an emission before its lines are searched."""

import numpy as np
from scipy.fft import fft, ifft, ifftshift, next_fast_len

from ..front_end.emission import Emission
from ..front_end.spectrum import Floats
from .pieces import Pieces
from .tracking import find_ridge

_CENTROID_PIECES = 12
_MIN_SWEEP_WIDTHS = 0.04
_MIN_SWEEP_DEVIATIONS = 5.0
_RIDGE_BAND_WIDTHS = 2.2
_RIDGE_NATS = 40.0


def centroid_drift_hz(emission: Emission) -> Floats | None:
    """The curve that the spectrum's centre follows, at each sample, if it clearly has one."""
    if len(emission) < 100 * _CENTROID_PIECES:
        return None
    pieces = Pieces.cut(emission.edges, len(emission) / _CENTROID_PIECES)
    samples = emission.low_passed(emission.width_hz)
    # At this lag the noise, which is white over the passband, hardly pulls towards the middle.
    lag = max(1, round(emission.rate_hz / (2 * emission.width_hz) - 0.5))
    steps = pieces.sums(samples * np.roll(samples, lag).conj())
    centres_hz = np.unwrap(np.angle(steps)) * emission.rate_hz / (2 * np.pi * lag)
    times_s = emission.times_s(np.arange(len(emission), dtype=float))
    places = (times_s - times_s.mean()) / np.ptp(times_s)
    for degree in (2, 1) if len(emission.edges) != 3 else (1,):
        curve, covariance = np.polyfit(
            places[pieces.middles.astype(int)], centres_hz, degree, w=np.abs(steps) ** 0.5, cov=True
        )
        least_hz = _MIN_SWEEP_WIDTHS * emission.width_hz * degree**2
        if abs(curve[0]) > max(least_hz, _MIN_SWEEP_DEVIATIONS * covariance[0, 0] ** 0.5):
            drift_hz = np.polyval(curve, places)
            return drift_hz - drift_hz.mean()
    return None


def ridge_drift_hz(emission: Emission) -> Floats | None:
    """The wander of the clearest line of x² or x⁴, if that line is not steady."""
    samples = emission.low_passed(0.8 * emission.width_hz)
    limited = samples / np.sqrt(np.abs(samples) ** 2 + np.mean(np.abs(samples) ** 2) + 1e-30)
    best_nats, drift_hz = _RIDGE_NATS, np.zeros(1)
    for power in (2, 4):
        product = _whitened(
            limited**power, _RIDGE_BAND_WIDTHS * emission.width_hz / emission.rate_hz
        )
        ratio = len(product) / len(emission)
        bursts = Pieces(np.unique(np.rint(emission.edges * ratio).astype(np.int64)))
        ridge = find_ridge(product, bursts, may_jump=False)
        if ridge and ridge.evidence_nats > best_nats:
            places = np.arange(len(emission)) * ratio
            frequencies = np.interp(places, ridge.pieces.middles, ridge.frequencies)
            best_nats, drift_hz = (
                ridge.evidence_nats,
                frequencies * ratio * emission.rate_hz / power,
            )
    is_steady = np.ptp(drift_hz) * len(emission) < emission.rate_hz
    return None if is_steady else drift_hz - drift_hz.mean()


def _whitened(product: np.ndarray, share: float) -> np.ndarray:
    """This share of its band, made flat, so that noise is as strong in one cell as in another."""
    cells = fft(product, next_fast_len(len(product)))
    count = next_fast_len(max(32, int(share * len(cells))))
    kept = cells.take(np.arange(count) - count // 2, mode="wrap")
    bands = Pieces.cut(np.array([0, count]), count / 16)
    levels = [np.median(part) for part in np.split(np.abs(kept), bands.edges[1:-1])]
    flat = kept / (np.interp(np.arange(count), bands.middles, levels) + 1e-30)
    return ifft(ifftshift(flat))[: round(len(product) * count / len(cells))]
