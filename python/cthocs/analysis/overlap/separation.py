# SPDX-License-Identifier: GPL-3.0-or-later
"""The best linear estimate of every emitter's symbols from their sum.

Each emitter sends the edges of its band twice, a symbol rate apart. Using that takes much of the
others away. Being linear, it leaves each one's cumulants as they were, but for gains that a probe
can measure.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import fft, ifft
from scipy.ndimage import map_coordinates, uniform_filter1d

from ..._arguments import Samples
from ..front_end.channel import phasors
from ..front_end.spectrum import Floats
from .emitters import EmitterFit
from .mixture import Mixture
from .thinning import gaussian_noise

_ROUNDS = 10
_EIGENVALUES = (0.06, 2.2)  # Of the covariance over the spectrum. Smaller ones are damped.
_THINNED_SPREAD = 2.0  # The clock raises the largest by up to this factor.
_MIN_NOISE = 0.02  # Of the emitters' own spectrum.
_PROBE_SPACING_SYMBOLS = 23  # A prime meets every phase of a rate in a simple ratio.
_PROBE_BINS = 2**16


@dataclass(frozen=True)
class Gains:
    """Row i, column j: sums over the gains g from all symbols of j to one estimate of i.

    Attributes:
        c20, c21, c40, c42: The sizes of the sums of g², |g|², g⁴ and |g|⁴.
    """

    c20: Floats
    c21: Floats
    c40: Floats
    c42: Floats


class Separator:
    def __init__(self, mixture: Mixture, fit: EmitterFit, bin_count: int | None = None) -> None:
        """With fewer bins than the mixture's, it takes a shorter time."""
        self._mixture, self._fit = mixture, fit
        count, emitters, thinning = bin_count or len(mixture.bins), fit.emitters, mixture.thinning
        self._thinning = thinning.shortened(count) if thinning and bin_count else thinning
        frequencies_hz = mixture.low_hz + mixture.rate_hz / count * np.arange(count)
        self._times_s = np.arange(count) / mixture.rate_hz
        self._span_s = np.array(mixture.steady_span_s) * count / len(mixture.bins)

        # Only ratios count, and in these units none leaves single precision.
        self._unit = unit = float(mixture.density.max())
        own = sum(emitter.density(frequencies_hz) for emitter in emitters)
        coloured = own + np.interp(frequencies_hz, mixture.cell_hz, self._strangers())
        self._white = mixture.floor_density
        if self._thinning:  # Much of the floor is then the signals' own, and no noise.
            spread = (1 / self._thinning.gamma - 1) * coloured.sum() / self._thinning.length
            self._white = max(self._white - spread, 0.1 * self._white)
        self._coloured = (coloured / unit).astype("f4")
        self._noise = (np.maximum(self._white, _MIN_NOISE * own) / unit).astype("f4")
        self._inverse = 1 / (self._coloured + np.maximum(self._noise, mixture.floor_density / unit))
        self._filters = [
            (e.gains(frequencies_hz) * (e.level / e.rate_hz / unit) ** 0.5).astype("f4")
            for e in emitters
        ]
        self._beats = [2 * phasors(self._symbol_times(i)).real for i in range(len(emitters))]

    def symbols(self, bins: Samples) -> list[Samples]:
        """Each emitter's, without the carrier."""
        weights = self._solved(bins * np.float32(self._unit**-0.5))
        estimates = []
        for emitter, response in zip(self._fit.emitters, self._filters, strict=True):
            turns = (emitter.carrier_hz - self._mixture.low_hz) * self._times_s
            matched = ifft(weights * response, norm="ortho") * phasors(-turns)
            first, last = self._span_s * emitter.rate_hz + emitter.phase_symbols
            times_s = (
                np.arange(np.ceil(first), last - 1) - emitter.phase_symbols
            ) / emitter.rate_hz
            values = map_coordinates(matched, [times_s * self._mixture.rate_hz], mode="nearest")
            estimates.append(values * np.float32((self._mixture.rate_hz / emitter.rate_hz) ** 0.5))
        return estimates

    def gains(self) -> Gains:
        """From the answers to each emitter's lone symbols."""
        prober = Separator(self._mixture, self._fit, min(_PROBE_BINS, len(self._mixture.bins)))
        senders = range(len(self._fit.emitters))
        answers = [prober.symbols(prober._probe(sender)) for sender in senders]

        def sums(n: int, q: int) -> Floats:
            means = [
                [abs(np.mean(z ** (n - q) * z.conj() ** q, dtype=complex)) for z in zs]
                for zs in answers
            ]
            return _PROBE_SPACING_SYMBOLS * np.transpose(means)

        return Gains(sums(2, 0), sums(2, 1), sums(4, 0), sums(4, 2))

    def gaussian_symbols(self) -> list[Samples]:
        """What it makes of thinned Gaussian noise with the mixture's spectrum."""
        assert self._thinning is not None
        bins = gaussian_noise(len(self._coloured), 0) * np.sqrt(self._coloured * self._unit)
        return self.symbols(self._thinning(bins, self._white))

    def _strangers(self) -> Floats:
        """The density in each cell that is neither an emitter's nor the floor."""
        mixture = self._mixture
        own = sum(emitter.density(mixture.cell_hz) for emitter in self._fit.emitters)
        rest = uniform_filter1d(mixture.density - own - mixture.floor_density, 3, mode="nearest")
        return np.where(self._fit.is_complete & (own > rest), 0, np.maximum(rest, 0))

    def _symbol_times(self, index: int) -> Floats:
        emitter = self._fit.emitters[index]
        return self._times_s * emitter.rate_hz + emitter.phase_symbols

    def _covariance_times(self, weights: Samples) -> Samples:
        product = self._coloured * weights
        for response, beat in zip(self._filters, self._beats, strict=True):
            product += response * fft(beat * ifft(response * weights), overwrite_x=True)
        return (self._thinning(product) if self._thinning else product) + self._noise * weights

    def _solved(self, bins: Samples) -> Samples:
        """The inverse covariance times the bins, by the heavy ball, which unlike CG is linear."""
        low, high = np.sqrt(
            np.multiply(_EIGENVALUES, (1, _THINNED_SPREAD if self._thinning else 1))
        )
        step, momentum = float(4 / (high + low) ** 2), float(((high - low) / (high + low)) ** 2)
        weights, change = bins * self._inverse, np.zeros_like(bins)
        for _ in range(_ROUNDS):
            rest = bins - self._covariance_times(weights)
            change = momentum * change + step * self._inverse * rest
            weights += change
        return weights

    def _probe(self, index: int) -> Samples:
        emitter, times = self._fit.emitters[index], self._symbol_times(index)
        numbers = np.rint(times / _PROBE_SPACING_SYMBOLS).astype(int)
        signs = np.sign(gaussian_noise(numbers[-1] + 2, 2).real)[numbers]
        pulses = signs * emitter.pulse(times - numbers * _PROBE_SPACING_SYMBOLS)
        pulses *= (emitter.level / self._mixture.rate_hz) ** 0.5
        turns = (emitter.carrier_hz - self._mixture.low_hz) * self._times_s
        bins = fft(pulses.astype(np.float32) * phasors(turns), norm="ortho")
        return self._thinning(bins) if self._thinning else bins
