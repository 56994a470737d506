# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes out of a spectrum the images that a clock with a minimum spacing makes.

Such a clock is partly periodic, so the floor that it adds is not flat, but has humps.
"""

from dataclasses import replace

import numpy as np
from scipy.fft import irfft, rfft

from ..._arguments import Indices
from .spectrum import Spectrum, spectrogram

_MISSING_NEIGHBOURS = 20  # So many kept samples would have one, if the clock had no spacing.
_ROUNDS = 300


def is_spaced(kept: Indices, length: int) -> bool:
    return len(kept) ** 2 / length > _MISSING_NEIGHBOURS and np.diff(kept).min() > 1


def without_images(spectrum: Spectrum, kept: Indices, length: int) -> Spectrum:
    """`spectrum` is that of the zero-filled samples, over the whole sampled band."""
    count = len(spectrum.density)
    ripple = np.full(length, -1, np.complex64)
    ripple[kept] += length / len(kept)
    spreading = rfft(spectrogram(ripple, count).mean(axis=0, dtype=float)).real / count

    def with_images(density: np.ndarray) -> np.ndarray:
        return np.maximum(density + irfft(rfft(density) * spreading, count), 1e-300)

    # Richardson and Lucy's deconvolution, which keeps a density above zero.
    true = spectrum.density.copy()
    for _ in range(_ROUNDS):
        true *= with_images(spectrum.density / with_images(true)) / (1 + spreading[0])
    flat = true + spreading[0] * true.mean()
    return replace(spectrum, density=spectrum.density * flat / with_images(true))
