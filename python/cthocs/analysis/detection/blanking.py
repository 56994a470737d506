# SPDX-License-Identifier: GPL-3.0-or-later
"""Impulses, clipping, and the clicks at a window's ends."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft
from scipy.ndimage import maximum_filter1d, median_filter

from ..._arguments import Samples
from ...recordings.sample_types import RealOrComplex
from .channel import powers_of

FADE_SHARE = 1 / 256

_FRAME_LENGTH = 32
_NEARBY_FRAMES = 25  # What lasts for half as many frames is a burst, and stays.
_SPIKE_POWER_RATIO = 9.0  # Over the upper quartile; Gaussian noise gets there once in 250000.
_LOUD_FRAME_RATIO = 3.0
_WHITE_FLATNESS = 0.3  # A spectrum's geometric over its arithmetic mean; white noise has 0.56.
_CLIPPED_SHARE = 0.002


def find_spikes(values: Samples) -> NDArray[np.bool_]:
    """Which single values tower over their neighbours."""
    return _spikes_in(_frames(powers_of(values))).ravel()[: len(values)]


def _spikes_in(powers: NDArray) -> NDArray[np.bool_]:
    upper_quartile = np.partition(powers, _FRAME_LENGTH * 3 // 4)[:, _FRAME_LENGTH * 3 // 4]
    return powers > _SPIKE_POWER_RATIO * maximum_filter1d(upper_quartile, 3)[:, None]


def without_impulses(samples: Samples) -> Samples:
    """Zeroes spikes, and short stretches that are both loud and white."""
    frames = _frames(samples)
    powers = powers_of(frames)
    is_spike = _spikes_in(powers)
    frames[is_spike], powers[is_spike] = 0, 0
    power = powers @ np.full(_FRAME_LENGTH, 1 / _FRAME_LENGTH, np.float32)
    usual = median_filter(power, _NEARBY_FRAMES, mode="mirror")
    loud = np.flatnonzero(power > _LOUD_FRAME_RATIO * usual)
    spectra = np.abs(fft(frames[loud] * np.hanning(_FRAME_LENGTH))) ** 2 + 1e-30
    flatness = np.exp(np.log(spectra).mean(axis=1)) / spectra.mean(axis=1)
    frames[loud[flatness > _WHITE_FLATNESS]] = 0
    return frames.ravel()[: len(samples)]


def faded(samples: Samples) -> Samples:
    """With soft ends, since a signal that is cut off clicks in every band."""
    places = np.arange(round(FADE_SHARE * len(samples))) + 0.5
    ramp = np.sin(np.pi / 2 * places / max(1, len(places))) ** 2
    softened = samples.copy()
    softened[: len(ramp)] *= ramp
    softened[len(samples) - len(ramp) :] *= ramp[::-1]
    return softened


def is_clipped(values: RealOrComplex) -> bool:
    """Whether I or Q piles up at its extremes, while it also takes many values between.

    The values must be finite.
    """
    parts = np.ascontiguousarray(values).view(np.float32)
    if len(parts) < 256:
        return False
    low, high = parts.min(), parts.max()
    rim = (high - low) / 1024
    at_rails = np.count_nonzero((parts <= low + rim) | (parts >= high - rim))
    beside = np.count_nonzero((parts <= low + 32 * rim) | (parts >= high - 32 * rim)) - at_rails
    return 0 < 2 * beside < at_rails and at_rails > _CLIPPED_SHARE * len(parts)


def _frames(values: NDArray) -> NDArray:
    return np.pad(values, (0, -len(values) % _FRAME_LENGTH), "edge").reshape(-1, _FRAME_LENGTH)
