# SPDX-License-Identifier: GPL-3.0-or-later
"""PSK, QAM and their like: the symbol rate from |x|², and then the constellation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from ...._notices import warn
from ....classification.decision import Decision
from ...detection.channel import phasors
from ...detection.gated_channel import GatedChannel
from ...detection.spectrum import Floats
from .likelihood import ConstellationFit
from ..family import Finding, Hints
from ...features.lines import Line, LineSpectrum
from ...detection.pieces import Pieces
from ...sync.equalizer import best_fit
from .rings import symmetry_of
from ...sync.pulse_fit import ShapeFit, fit_shapes, linear_shapes, shape_of
from ...sync.symbols import MAX_NOISE_SHARE, estimate_symbols, predictable_share
from ...sync.timing import SymbolClock

_RATE_RANGE_WIDTHS = (0.3, 1.6)
_MAX_RATE_CORES = 3.2
_USUAL_RATE_WIDTHS = 0.92
_RATE_SPREAD = 0.12
_FAINT_LINE_NATS = 3.5
_MAX_CANDIDATES = 3
_MIN_LINE_SHARE = 0.45  # Of the size that the spectrum predicts for a linear modulation.
_EVEN_ODDS_NATS = 3.5  # Noise comes this close to the threshold in one spectrum of thirty.
_MAX_PREDICTABLE = 0.8
_CLEAR_NATS_PER_SYMBOL = 0.05
_FAINT_NOISE_SHARE = 0.3
_NO_FLOOR_ERROR = 0.3
_DISTORTED_SHARE = 0.06


@dataclass(frozen=True, eq=False)
class _RateProduct:
    """A lag product that peaks in the symbols' middles. Only |x|² has `edge_gains`."""

    values: NDArray
    spectrum: LineSpectrum
    edge_gains: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Attempt:
    """`trust` is the probability that `line` is the symbol rate of a linear modulation."""

    product: _RateProduct
    line: Line
    shape: ShapeFit
    clock: SymbolClock
    fit: ConstellationFit
    trust: float

    @property
    def nats(self) -> float:
        return self.trust * self.fit.best.nats + math.log(self.trust + 1e-12)


def identify_linear(channel: GatedChannel, hints: Hints) -> Finding | None:
    """None if no line is a symbol rate."""
    if hints.symbol_rate_hz and hints.symbol_rate_hz > 0.4 * channel.rate_hz:
        return None
    candidates, attempts = _candidates(channel, hints), []
    if hints.symbol_rate_hz and _belies_hint(channel, hints, *candidates[0]):
        return None
    for product, line in candidates:
        if attempt := _attempt(channel, hints, product, line):
            attempts.append(attempt)
            per_symbol = attempt.nats / len(attempt.clock.numbers)
            if attempt.fit.is_locked and per_symbol > _CLEAR_NATS_PER_SYMBOL:
                break
    best = max(attempts, key=lambda attempt: attempt.nats, default=None)
    if best is None or best.trust < 0.2:
        return None
    finding = _finding(best, channel, hints)
    # Analog signals have lines too, and those are no symbol rate.
    return finding if finding.is_named or finding.is_locked or best.fit.fits_floor else None


def _belies_hint(channel: GatedChannel, hints: Hints, product: _RateProduct, line: Line) -> bool:
    """Whether the user's rate has no line and another has. Any PSK is QAM at a wrong rate."""
    if line.nats > product.spectrum.threshold_nats:
        return False
    for other, found in _candidates(channel, replace(hints, symbol_rate_hz=None))[:1]:
        if found.nats > 2 * other.spectrum.threshold_nats and not hints.allow(found.cycle_hz):
            warn("a signal has a clear symbol rate other than the given one, so it gets no name")
            return True
    return False


def _candidates(channel: GatedChannel, hints: Hints) -> list[tuple[_RateProduct, Line]]:
    """Frames and idle patterns make lines too, but the symbol rate also explains the bandwidth."""
    low, high = (0.8, 1.2) if hints.symbol_rate_hz else _RATE_RANGE_WIDTHS
    unit_hz = hints.symbol_rate_hz or channel.width_hz

    def searched(name: str, values: NDArray, gains: Floats | None = None) -> _RateProduct:
        span_hz = low * unit_hz, high * unit_hz
        spectrum = LineSpectrum(
            name, values, channel.edges, channel.rate_hz, span_hz, hints.false_alarm_probability
        )
        return _RateProduct(values, spectrum, gains)

    def merit(candidate: tuple[_RateProduct, Line]) -> float:
        line = candidate[1]
        misfit = math.log(line.cycle_hz / (_USUAL_RATE_WIDTHS * channel.width_hz)) / _RATE_SPREAD
        return 2 * math.log(line.nats) - 1.5 * math.log1p(misfit**2)

    gains = _edge_filter(channel)
    envelope = np.abs(channel.filtered(channel.spectrum.frequencies_hz, gains)) ** 2
    products = [searched("|x|²", envelope, gains)]
    if not products[0].spectrum.lines():
        products += [searched(*named) for named in _powers_along_their_line(channel, hints)]
    # Rectangular pulses are also pulses at any multiple of their rate.
    highest_hz = _MAX_RATE_CORES * channel.span_hz(0.6, with_lines=False)
    if channel.sparse:  # Zero-filled samples have a line at the rate of their own grid.
        highest_hz = min(highest_hz, 0.9 * channel.sparse.rate_hz)
    found = [
        (product, line)
        for product in products
        for line in product.spectrum.lines(_FAINT_LINE_NATS)
        if hints.allow(line.cycle_hz) and line.cycle_hz < highest_hz
    ]
    found.sort(key=merit, reverse=True)
    if hints.symbol_rate_hz:
        return found[:1] or [(products[0], Line(hints.symbol_rate_hz, 0.0, 0.0))]
    sure = [entry for entry in found[1:] if entry[1].nats > entry[0].spectrum.threshold_nats]
    return [*found[:1], *(sure or found[1:2])][:_MAX_CANDIDATES]


def _powers_along_their_line(channel: GatedChannel, hints: Hints) -> Iterator[tuple[str, NDArray]]:
    """A small roll-off leaves |x|² a faint line, but x² or x⁴ still swells at each symbol."""
    samples, bursts = channel.low_passed(0.56 * channel.width_hz), Pieces(channel.edges)
    limited = samples / (1 + np.abs(samples) ** 2 / np.mean(np.abs(samples) ** 2) / 2) ** 0.5
    for name, power in (("x²", 2), ("x⁴", 4)):
        product, reach_hz = limited**power, 0.8 * channel.width_hz
        spectrum = LineSpectrum(
            name,
            product,
            channel.edges,
            channel.rate_hz,
            (-reach_hz, reach_hz),
            hints.false_alarm_probability,
        )
        for line in spectrum.lines()[:1]:
            product = product * phasors(-line.cycle_hz / channel.rate_hz * np.arange(len(product)))
            along = product * bursts.spread(np.exp(-1j * np.angle(bursts.sums(product))))
            yield f"{name} along its line", along.real
            return


def _edge_filter(channel: GatedChannel) -> Floats:
    """The gains that make the symbol-rate line stand out most: √signal / (signal + noise).

    They stress the band's edges, whose overlap makes the line, and they flatten tones.
    """
    spectrum = channel.spectrum
    floor = channel.floor_density
    top = float(np.quantile(spectrum.without_lines, 0.9))
    # Gains that followed the noise's own ripple would make lines out of it.
    cells = next((n for n in (3, 7) if (top / floor - 1) * spectrum.looks_in(n) ** 0.5 > 12), 15)
    density, ripple = spectrum.smoothed(cells).density, floor * spectrum.looks_in(cells) ** -0.5
    distances = np.abs(spectrum.frequencies_hz) / channel.width_hz
    signal = np.maximum(density - floor - ripple / 2, 3 * ripple * (distances < 0.6))
    near = distances < 1.05
    return near * np.sqrt(signal / top) / (density / top + 0.03)


def _attempt(
    channel: GatedChannel, hints: Hints, product: _RateProduct, line: Line
) -> _Attempt | None:
    clock = SymbolClock.of(channel, product.values, line.cycle_hz)
    if clock is None:
        return None
    shapes = [shape_of(hints.pulse)] if hints.pulse else linear_shapes()
    shape = fit_shapes(channel, clock.rate_hz, shapes)[0]
    gains, line_share = product.edge_gains, 1.0
    if gains is not None and line.size:
        line_share = line.size / (_predicted_size(channel, gains, shape) + 1e-30)
    if line_share < _MIN_LINE_SHARE / 3:
        return None
    symbols = estimate_symbols(channel, clock, shape)
    if symbols.noise_share >= MAX_NOISE_SHARE or symbols.look_gaussian:
        return None
    if predictable_share(symbols.values) > _MAX_PREDICTABLE * max(1 - symbols.noise_share, 0.5):
        return None
    fit = best_fit(symbols, hints.catalogue.symbol_sets)

    trust = float(expit(line.nats - product.spectrum.threshold_nats + _EVEN_ODDS_NATS))
    if line_share < _MIN_LINE_SHARE:
        trust *= 0.6 if fit.is_locked and fit.best.nats > 0.4 * len(symbols) else 0.01
    # A faint constellation stands or falls with the floor, and without one may be a ripple of OFDM.
    if fit.best.noise_share > _FAINT_NOISE_SHARE and shape.noise_error > _NO_FLOOR_ERROR:
        trust *= 1.0 if channel.sparse else 0.1
    # FSK with a whole index has half of its power in two lines, whose product is BPSK's line.
    if (
        channel.line_share > 0.3
        and fit.best.noise_share > 0.2
        and symmetry_of(fit.best.symbol_set.points) > 1
    ):
        trust *= 0.1
    # At any other rate, the symbols would run into each other.
    if fit.is_locked and (fit.best.is_clean(fit.symbols) or hints.symbol_rate_hz):
        trust = 1.0
    return _Attempt(product, line, shape, clock, fit, trust)


def _predicted_size(channel: GatedChannel, gains: Floats, shape: ShapeFit) -> float:
    """In a linear modulation, frequencies one symbol rate apart carry the very same symbols."""
    offsets_hz = channel.spectrum.frequencies_hz
    response = gains * shape.gains(offsets_hz)
    shifted = np.interp(offsets_hz - shape.symbol_rate_hz, offsets_hz, response, 0, 0)
    return float(abs(response @ shifted)) * shape.top_density * channel.spectrum.step_hz


def _lacks_envelope(attempt: _Attempt, channel: GatedChannel) -> bool:
    """Whether the unfiltered |x|² clearly lacks the line that the pulse predicts."""
    power = np.abs(channel.samples) ** 2
    turned = (power - power.mean()) * phasors(-attempt.clock.times_symbols)
    predicted = _predicted_size(channel, np.ones(len(channel.spectrum.density)), attempt.shape)
    error = power.std() * (2 / len(power)) ** 0.5
    return bool(turned.mean().real + 3 * error < _MIN_LINE_SHARE * predicted)


def _decision(attempt: _Attempt, channel: GatedChannel, hints: Hints) -> Decision:
    """4FSK with an index of a quarter has the phases of π/4-DQPSK, but not its envelope."""
    decision = attempt.fit.decision(attempt.trust)
    if attempt.fit.best.naming.turn_per_symbol == 1 / 8 and _lacks_envelope(attempt, channel):
        share = decision.probabilities.get(attempt.fit.best.naming.label, 0.0)
        return hints.decision({"4fsk": 0.8 * share, "pi4dqpsk": 0.15 * share})
    return decision


def _finding(attempt: _Attempt, channel: GatedChannel, hints: Hints) -> Finding:
    fit, rate_hz, spectrum = attempt.fit, attempt.clock.rate_hz, attempt.product.spectrum
    spectrum.marks[attempt.line.cycle_hz] = "symbol rate"
    best = fit.best
    return Finding(
        _decision(attempt, channel, hints),
        offset_hz=attempt.shape.offset_hz + best.offset_symbol_rates(best.naming) * rate_hz,
        bandwidth_hz=attempt.shape.bandwidth_hz,
        symbol_rate_hz=rate_hz,
        pulse=attempt.shape.shape.pulse,
        drift_hz_per_s=best.drift_per_symbol * rate_hz**2 if fit.is_locked else None,
        noise_density=fit.symbols.noise_density,
        is_locked=fit.is_locked,
        is_distorted=fit.unexplained_share > _DISTORTED_SHARE,
        are_points_apart=best.noise_share < best.tolerated_share / 2
        and best.nats > 0.4 * len(fit.symbols),
        is_bare_carrier=symmetry_of(best.symbol_set.points) == 1,
        spectra=[spectrum],
        symbols=(fit.symbols.values / best.carrier)[fit.symbols.variances < 1],
        noise_share=best.noise_share + float(np.mean(fit.symbols.variances.clip(max=1))),
    )
