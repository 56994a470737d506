# SPDX-License-Identifier: GPL-3.0-or-later
"""The evidence for a line of C20 or C40, at a carrier that is only roughly known."""

import math

import numpy as np
from scipy.fft import fft, fftfreq, next_fast_len
from scipy.special import i0e, logsumexp

from ...detection.pieces import peak_offset
from ...detection.channel import powers_of
from ...detection.spectrum import Floats, median

_ZOOM = 4
_SIZE_STEP = 0.05  # In standard deviations.
_MAX_STEP = 10**6
_LINE_REACH_CELLS = 8 * _ZOOM
_LEAK_TOLERANCE = 1.25


class CarrierLine:
    """Frequencies are in turns a symbol.

    Args:
        terms: One for each symbol. Their mean at `order` times the carrier is the cumulant.
    """

    def __init__(self, terms: np.ndarray, order: int, carrier_error_turns: float) -> None:
        self.order = order
        self._powers = powers_of(fft(terms, next_fast_len(_ZOOM * len(terms))) / len(terms))
        self._noise = float(median(self._powers)) / math.log(2) + 1e-30
        self._turns = fftfreq(len(self._powers))
        log_priors = -2.5 * np.log1p((self._turns / (order * carrier_error_turns)) ** 2 / 4)
        self._log_priors = log_priors - logsumexp(log_priors)

    @property
    def strength(self) -> float:
        return float(self._scores.max())

    @property
    def carrier_turns(self) -> float:
        best = int(np.argmax(self._scores))
        offset = peak_offset(*self._powers.take([best - 1, best, best + 1], mode="wrap"))
        return float(self._turns[best] + offset / len(self._powers)) / self.order

    def disown(self, turns: float, largest_size: float) -> None:
        """Ignores another emitter's line. If more is there, the two share their carrier."""
        middle = round(turns * len(self._powers))
        cells = np.arange(middle - _LINE_REACH_CELLS, middle + _LINE_REACH_CELLS + 1) % len(
            self._powers
        )
        if self._powers[cells].max() ** 0.5 < _LEAK_TOLERANCE * largest_size + 3 * self._noise**0.5:
            self._powers[cells] = 0

    def nats(self, sizes: Floats) -> Floats:
        """That there is a line of each size, against none. What is measured has Rice's density."""
        # Cells of about one size count alike, so they are taken together.
        steps = np.rint(np.sqrt(self._powers / self._noise) / _SIZE_STEP).astype(int)
        priors = np.bincount(np.minimum(steps, _MAX_STEP), np.exp(self._log_priors))
        (used,) = np.nonzero(priors)
        expected = sizes / self._noise**0.5
        arguments = 2 * np.multiply.outer(expected, used * _SIZE_STEP)
        return logsumexp(np.log(i0e(arguments) * priors[used]) + arguments, axis=-1) - expected**2

    @property
    def _scores(self) -> Floats:
        return self._powers / self._noise + self._log_priors
