# SPDX-License-Identifier: GPL-3.0-or-later
"""Each constellation's likelihood on soft symbols whose carrier is not known."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from .... import _native
from ....classification.decision import UNKNOWN, Decision
from ...detection.channel import phasors, wrapped
from ..classes import Naming, SymbolSet
from .noise_prior import LOG_SHARES, RECEIVER_LOSS, NoisePrior, climb
from ...detection.pieces import Pieces
from .rings import NOISE_SHARES, PointTuple, PolarSymbols, ring_count, symmetry_of
from ...sync.symbols import Symbols
from ...sync.carrier import Track, track_line

_GAINS = np.exp(np.arange(-12, 13) * 0.02)
_ODD_GAIN_NATS = 6.0
_CLEAR_SHARE = 0.05  # With more noise the rings merge, and cannot show their scale.

_GAUSSIAN_PRIOR = 2.0
_LOST_CARRIER_PRIOR = 0.01
_CENTRE_ERROR_SYMBOL_RATES = 0.018
_DECISIVE_NATS = 30.0
_LOCKED_NATS = 15.0
_RESOLVED_NATS = 8.0
_STRAY_LINE = 0.55

# Where a signal has more noise than the floor explains, the model is known to be inexact.
# Then a lead of this much a symbol counts as one nat.
_DOUBTFUL_NATS_PER_SYMBOL = 0.003
_UNEXPLAINED_SHARES = (0.025, 0.3)


@dataclass(frozen=True, eq=False)
class SetFit:
    """One constellation. Both likelihoods are against Gaussian symbols."""

    symbol_set: SymbolSet
    nats: float
    magnitude_nats: float
    noise_share: float
    track: Track | None = None
    turns_per_symbol: float = 0.0
    drift_per_symbol: float = 0.0
    information_nats: float = 0.0

    def offset_symbol_rates(self, naming: Naming) -> float:
        if self.track is None:
            return 0.0
        symmetry = symmetry_of(self.symbol_set.points)
        return float(wrapped(self.turns_per_symbol - naming.turn_per_symbol, 1 / symmetry))

    def log_weight(self, naming: Naming) -> float:
        """A constellation that turns differs from a plain one only in where its band lies."""
        errors = self.offset_symbol_rates(naming) / _CENTRE_ERROR_SYMBOL_RATES
        return self.nats + math.log(naming.prior) - 3 * math.log1p(errors**2 / 5)

    @cached_property
    def naming(self) -> Naming:
        return max(self.symbol_set.namings, key=self.log_weight)

    @property
    def tolerated_share(self) -> float:
        """The distortion under which the points still stand apart."""
        least, most = _UNEXPLAINED_SHARES
        return min(most, least + 0.22 * self.symbol_set.least_distance**2)

    def is_clean(self, symbols: Symbols) -> bool:
        """Whether the symbols lie in separate clusters round its points."""
        is_apart = self.noise_share < self.tolerated_share / 3 and not symbols.variances.any()
        return self.track is not None and is_apart and self.nats > 0.4 * len(symbols)

    def is_too_rich_for(self, values: NDArray) -> bool:
        """Whether the symbols have a lower symmetry, as BPSK with an echo has under 8PSK."""
        symmetry = symmetry_of(self.symbol_set.points)
        angles_rad = np.angle(values / self.carrier)
        spans = Pieces.cut(np.array([0, len(values)]), 64)
        return self.track is not None and any(
            np.mean(np.abs(spans.sums(np.exp(1j * order * angles_rad))) / spans.lengths)
            > _STRAY_LINE
            for order in (2, 4)
            if order < symmetry
        )

    @cached_property
    def carrier(self) -> NDArray | float:
        """At each symbol."""
        return (
            phasors(self.track.turns / symmetry_of(self.symbol_set.points)) if self.track else 1.0
        )


@dataclass(frozen=True, eq=False)
class ConstellationFit:
    symbols: Symbols
    fits: list[SetFit]

    @classmethod
    def of(cls, symbols: Symbols, symbol_sets: list[SymbolSet]) -> "ConstellationFit":
        polar, prior = PolarSymbols(symbols), NoisePrior(symbols)
        fits: list[SetFit] = []
        for symbol_set in symbol_sets:
            leader = max(fits, key=lambda fit: fit.nats, default=None)
            if fit := _fit_set(symbols, polar, prior, symbol_set, leader):
                fits.append(fit)
                is_floor = fit.noise_share < 1.3 * (symbols.noise_share + 0.005)
                if fit.is_clean(symbols) and is_floor and symbols.noise_error < 0.1:
                    break  # The larger sets can only explain the same with more bits.
        return cls(symbols, fits)

    @cached_property
    def best(self) -> SetFit:
        return max(self.fits, key=lambda fit: fit.log_weight(fit.naming))

    @property
    def is_locked(self) -> bool:
        """Whether the phases add much of what they should to the magnitudes' likelihood."""
        gain_nats = self.best.nats - max(0, *(fit.magnitude_nats for fit in self.fits))
        return gain_nats > max(_LOCKED_NATS, 0.35 * self.best.information_nats)

    @property
    def unexplained_share(self) -> float:
        """The noise that the best constellation needs beyond the floor's."""
        return self.best.noise_share - self.symbols.noise_share - RECEIVER_LOSS

    @property
    def fits_floor(self) -> bool:
        """Whether the floor is known, and is the symbols' noise."""
        ratio = self.best.noise_share / (self.symbols.noise_share + RECEIVER_LOSS)
        return 0.7 < ratio < 1.4 and self.symbols.noise_error < 0.3

    def simpler_fit(self) -> SetFit | None:
        """If the best constellation is too rich, the smallest one that has found a carrier."""
        if not self.best.is_too_rich_for(self.symbols.values):
            return None
        tracked = (fit for fit in self.fits if fit.track and symmetry_of(fit.symbol_set.points) > 1)
        return next((fit for fit in tracked if not fit.is_too_rich_for(self.symbols.values)), None)

    def decision(self, trust: float) -> Decision:
        """`trust` is the probability that these are the symbols of a linear modulation at all."""
        best = self.best
        expected = self.symbols.noise_share + RECEIVER_LOSS
        unexplained = np.clip(math.log(best.noise_share / expected) / math.log(1.6), 0, 1) ** 2
        temperature = 1 + unexplained * _DOUBTFUL_NATS_PER_SYMBOL * len(self.symbols)
        # With enough noise, any constellation fits anything.
        limit = 0.3 * expected + (
            best.tolerated_share if self.is_locked else _UNEXPLAINED_SHARES[0]
        )
        trust *= expit(8 * (1 - self.unexplained_share / limit))

        if best.is_too_rich_for(self.symbols.values):
            trust *= 0.01
        # Then the floor is no noise, but more of a wider signal. A slice of one looks like QAM.
        is_below_floor = best.noise_share < 0.5 * expected and self.symbols.noise_share > 0.1
        if (
            is_below_floor
            and ring_count(best.symbol_set.points) > 1
            and not best.is_clean(self.symbols)
        ):
            trust *= 0.05

        def tempered(nats: float) -> float:
            return (nats - best.nats) / temperature

        lost_nats = max(fit.magnitude_nats for fit in self.fits)
        weights = {
            UNKNOWN: np.logaddexp(
                tempered(0) + math.log(_GAUSSIAN_PRIOR),
                tempered(lost_nats) + math.log(_LOST_CARRIER_PRIOR),
            )
        }
        for fit in self.fits:
            for naming in fit.symbol_set.namings:
                weight = fit.log_weight(naming) - fit.nats + tempered(fit.nats)
                weights[naming.label] = np.logaddexp(weights.get(naming.label, -np.inf), weight)
        doubt = np.logaddexp.reduce(list(weights.values())) + math.log(
            (1 - trust + 1e-12) / (trust + 1e-300)
        )
        return Decision.from_log_weights(weights | {UNKNOWN: np.logaddexp(weights[UNKNOWN], doubt)})


def _fit_set(
    symbols: Symbols,
    polar: PolarSymbols,
    prior: NoisePrior,
    symbol_set: SymbolSet,
    leader: SetFit | None,
) -> SetFit | None:
    """None for one whose magnitudes alone put it far behind a leader that has its carrier."""
    points = symbol_set.points
    gain, gain_nats = _best_gain(symbols, polar, prior, points)
    (log_ratios,) = polar.log_ratios(points, [gain])
    magnitude_nats, noise_share = prior.average(LOG_SHARES, log_ratios + gain_nats)
    if leader and leader.track and magnitude_nats < leader.magnitude_nats - _DECISIVE_NATS:
        return None

    line = polar.at_gain(gain).line(points, int(np.argmin(np.abs(NOISE_SHARES - noise_share))))
    information_nats = float(np.vdot(line, line).real)
    # A line that is not found counts against a class as far as it should have stood out.
    missed_nats = max(0.0, information_nats**0.5 - math.log(len(line)) ** 0.5) ** 2
    unlocked = SetFit(symbol_set, magnitude_nats - missed_nats, magnitude_nats, noise_share)
    if information_nats < _RESOLVED_NATS / 2:
        return unlocked
    track = track_line(line, symbols.bursts, symbols.times_symbols)
    # This counts the first harmonic alone, but holds even where the phase is too rough for more.
    nats = magnitude_nats + track.net_nats - information_nats
    if track.net_nats < _RESOLVED_NATS or nats < unlocked.nats:
        return unlocked

    symmetry = symmetry_of(points)
    soft = _native.SoftSymbols(symbols.values * phasors(-track.turns / symmetry), symbols.variances)

    def log_ratio(log_share: float) -> float:
        likelihood = _native.SymbolLikelihood(soft, gain, math.exp(log_share))
        return likelihood.log_ratio(points, 0.0) + gain_nats

    exact_nats, exact_share = prior.average(*climb(log_ratio, math.log(noise_share)))
    if exact_nats - track.cost_nats > nats or information_nats > 0.1 * len(line):
        nats, noise_share = exact_nats - track.cost_nats, exact_share
    frequency, slope = track.trend(symbols.bursts, symbols.times_symbols)
    return SetFit(
        symbol_set,
        nats,
        magnitude_nats,
        noise_share,
        track,
        frequency / symmetry,
        slope / symmetry,
        information_nats,
    )


def _best_gain(
    symbols: Symbols, polar: PolarSymbols, prior: NoisePrior, points: PointTuple
) -> tuple[float, float]:
    """The points' scale, and what it adds to their likelihood.

    Text and preambles do not use all points alike, so their power does not give that scale.
    """
    if ring_count(points) == 1 or symbols.variances.any() or symbols.noise_share > _CLEAR_SHARE:
        return 1.0, 0.0
    log_gains = np.log(_GAINS)
    # The ratios are against Gaussian symbols of the same scale, which fit worse than true ones.
    nats = len(symbols) * (1 - _GAINS**-2 - 2 * log_gains)
    nats -= np.minimum((log_gains / (0.004 + 0.35 / len(symbols) ** 0.5)) ** 2 / 2, _ODD_GAIN_NATS)
    ratios = polar.log_ratios(points, _GAINS.tolist())
    best = np.argmax(nats + np.max(ratios + prior.coarse_log_weights, axis=1))
    return float(_GAINS[best]), float(nats[best])
