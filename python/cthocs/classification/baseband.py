# SPDX-License-Identifier: GPL-3.0-or-later
"""Kept samples on the symbols' own time axis, and their fit to the linear signal model."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _lazy_scipy, _native
from .._arguments import Samples
from ..theory.pulses import Pulse
from .decision import KeptSamples, Waveform

# Thinning keeps runs this long, in which most symbols have their neighbours.
_RUN_SYMBOLS = 64
_RUN_PITCH_SYMBOLS = _RUN_SYMBOLS + 2 * _native.PULSE_HALF_SPAN

_NOISE_RATIO_RANGE = (1e-5, 1e4)
_DISTINCT_NOISE_RATIOS = (2e-3, 20.0)  # Beyond these the level no longer sways a decision.
_NOISE_STEP = 1.8
_PLAUSIBLE_NATS = 4.0


@dataclass(frozen=True)
class Baseband:
    """Samples without their carrier, at times in symbol periods."""

    times_symbols: NDArray[np.float64]
    values: Samples

    @classmethod
    def of(cls, kept: KeptSamples, waveform: Waveform) -> "Baseband":
        times_s = (kept.indices - kept.indices[0]) / waveform.sample_rate_hz
        angles = (waveform.carrier_hz * times_s % 1 * (-2 * np.pi)).astype(np.float32)
        return cls(
            times_s * waveform.symbol_rate_hz, kept.values * (np.cos(angles) + 1j * np.sin(angles))
        )

    @property
    def symbols_seen(self) -> int:
        return min(len(self.values), int(self.times_symbols[-1] - self.times_symbols[0]) + 1)

    def thinned(self, symbols: int) -> "Baseband":
        """About that many symbols, in runs spread over the span, the gaps closed up."""
        stride = self.symbols_seen // symbols
        if stride <= 1:
            return self
        runs = (self.times_symbols // _RUN_SYMBOLS).astype(np.int64)
        ranks = np.cumsum(np.diff(runs, prepend=runs[0]) > 0)
        keep = ranks % stride == 0
        shifts = ranks[keep] // stride * _RUN_PITCH_SYMBOLS - runs[keep] * _RUN_SYMBOLS
        return Baseband(self.times_symbols[keep] + shifts, self.values[keep])


class LinearModel:
    """Baseband = amplitude × (pulses of Gaussian symbols + white noise), fitted to the samples.

    Gaussian symbols stand for any constellation, so the fit favours no class.

    Attributes:
        noise_ratio: A sample's noise power over amplitude².
        log_likelihood: That of the fit, up to a constant.
        amplitude_error: The relative standard error that the symbols' own scatter causes.
    """

    def __init__(self, baseband: Baseband, pulse: Pulse, amplitude: float | None) -> None:
        self._estimator = _native.SymbolEstimator(
            pulse.native(), baseband.times_symbols, baseband.values
        )
        self._count = len(baseband.values)

        # Over the delay the likelihood is close to one sinusoid, whatever the noise level.
        delays = np.arange(4) / 4
        scores = [self._log_likelihood(delay, 0.3, None) for delay in delays]
        self.delay_symbols = float(np.angle(scores @ np.exp(2j * np.pi * delays)) / (2 * np.pi))

        best = _lazy_scipy.optimize.minimize_scalar(
            lambda log_ratio: (
                -self._log_likelihood(self.delay_symbols, np.exp(log_ratio), amplitude)
            ),
            bounds=np.log(_NOISE_RATIO_RANGE),
            method="bounded",
            options={"xatol": 0.02},
        )
        self._known_amplitude = amplitude
        self.amplitude_error = 0.0 if amplitude else 0.5 / baseband.symbols_seen**0.5
        self._set_noise_ratio(float(np.exp(best.x)))

    def plausible_fits(self) -> list["LinearModel"]:
        """This model at each noise level that fits nearly as well, evenly spaced in decibels.

        Sparse samples can hardly tell noise from the symbols between which they fall.
        """
        low, high = _DISTINCT_NOISE_RATIOS
        start = min(max(self.noise_ratio, low), high)
        fits = []
        for ratio, step in ((start, _NOISE_STEP), (start / _NOISE_STEP, 1 / _NOISE_STEP)):
            while low <= ratio <= high:
                fit = copy(self)
                fit._set_noise_ratio(ratio)
                if fit.log_likelihood < self.log_likelihood - _PLAUSIBLE_NATS:
                    break
                fits.append(fit)
                ratio *= step
        return fits or [self]

    def log_likelihood_at(self, delay_symbols: float) -> float:
        return self._log_likelihood(delay_symbols, self.noise_ratio, self.amplitude)

    def symbols(self, delay_symbols: float) -> Any:
        """The `values` of the symbols and the `variances` of their errors at amplitude 1."""
        return self._estimator.symbols(delay_symbols, self.noise_ratio)

    def _set_noise_ratio(self, noise_ratio: float) -> None:
        self.noise_ratio = noise_ratio
        _, misfit = self._estimator.fit(self.delay_symbols, noise_ratio)
        self.amplitude = self._known_amplitude or (misfit / self._count) ** 0.5
        self.log_likelihood = self.log_likelihood_at(self.delay_symbols)

    def _log_likelihood(self, delay: float, noise_ratio: float, amplitude: float | None) -> float:
        log_determinant, misfit = self._estimator.fit(delay, noise_ratio)
        power = misfit / self._count if amplitude is None else amplitude**2
        return -log_determinant - misfit / power - self._count * float(np.log(power))
