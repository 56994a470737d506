# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectra of pulses, and which of them a channel's spectrum has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
from scipy.special import ndtr

from ...theory.pulses import Pulse
from ..detection.channel import Band
from ..detection.gated_channel import GatedChannel
from ..detection.spectrum import Floats

_OFFSETS = np.linspace(0, 4, 1601)  # In symbol rates.
_ROLL_OFFS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)

# How closely a real radio follows a shape: relative to each cell, and to the top.
_RIPPLE = 0.05
_LEAKAGE = 0.004
_TILT = 0.15  # Of the density over one symbol rate.
_FIT_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Shape:
    """A pulse by its Fourier transform at `_OFFSETS`, which is real, and 1 at zero.

    Attributes:
        cost_nats: How much rarer it is than a root raised cosine.
        triple: The weight of three successive bits' product in a matched filter's output.
    """

    gains: Floats
    bandwidth_symbol_rates: float
    pulse: Pulse | None = None
    cost_nats: float = 0.0
    triple: float = 0.0

    def at(self, offsets_symbol_rates: Floats) -> Floats:
        return np.interp(np.abs(offsets_symbol_rates), _OFFSETS, self.gains)

    def stretched(self) -> "Shape":
        """The same pulse, twice as long."""
        half_band = self.bandwidth_symbol_rates / 2
        return replace(self, gains=self.at(2 * _OFFSETS), bandwidth_symbol_rates=half_band)

    def correlation(self, lag_symbols: int) -> float:
        power = self.gains**2
        return float(power @ np.cos(2 * np.pi * lag_symbols * _OFFSETS) / power.sum())


def pulse_gains(pulse: Pulse, offsets_symbol_rates: Floats) -> Floats:
    if pulse.kind == "rect":
        return np.sinc(offsets_symbol_rates)
    into_edge = (np.abs(offsets_symbol_rates) - 0.5) / max(pulse.roll_off, 1e-3)
    raised = (1 - np.sin(np.pi * np.clip(into_edge, -0.5, 0.5))) / 2
    return raised if pulse.kind == "rc" else np.sqrt(raised)


@cache
def shape_of(pulse: Pulse) -> Shape:
    cost_nats = 0.0 if pulse.kind == "rrc" else 3.0
    return Shape(pulse_gains(pulse, _OFFSETS), pulse.bandwidth_symbol_rates, pulse, cost_nats)


@cache
def linear_shapes() -> tuple[Shape, ...]:
    pulses = [Pulse("rrc", roll_off) for roll_off in _ROLL_OFFS]
    pulses += [Pulse("rc", roll_off) for roll_off in (0.2, 0.3, 0.4, 0.6, 0.8, 1.0)]
    return tuple(map(shape_of, [*pulses, Pulse("rect")]))


@cache
def msk_shape(bandwidth_time: float) -> Shape:
    """Laurent's main pulse, for a Gaussian filter with this product of bandwidth and bit time."""
    steps, span = 32, 4
    times = (np.arange(span * steps) + 0.5) / steps - span / 2
    spread = np.sqrt(np.log(2)) / (2 * np.pi * bandwidth_time)
    frequency = ndtr((times + 0.5) / spread) - ndtr((times - 0.5) / spread)
    phase = np.pi / 2 * (np.cumsum(frequency) - frequency / 2) / frequency.sum()
    sines = np.sin(np.r_[phase, np.pi / 2 - phase])
    pulse = np.prod([sines[i * steps :][: (span + 1) * steps] for i in range(span)], axis=0)
    pulse_times = (np.arange(len(pulse)) - (len(pulse) - 1) / 2) / steps
    gains = np.cos(2 * np.pi * np.outer(_OFFSETS, pulse_times)) @ pulse / pulse.sum()
    holding_99_percent = np.searchsorted(np.cumsum(gains**2), 0.99 * np.sum(gains**2))
    second = np.prod([sines[i * steps :][: 3 * steps] for i in (0, 2, 3, span + 1)], axis=0)
    triple = float(second @ pulse[steps:-steps] / (pulse @ pulse))
    return Shape(gains, 2 * float(_OFFSETS[holding_99_percent]), triple=triple)


@dataclass(frozen=True)
class ShapeFit:
    """Density = top × shape² + noise. `noise_error` is relative."""

    shape: Shape
    symbol_rate_hz: float
    offset_hz: float
    top_density: float
    measure_floor: Callable[[], tuple[float, float]]
    misfit_nats: float

    @cached_property
    def _floor(self) -> tuple[float, float]:
        return self.measure_floor()

    @property
    def noise_density(self) -> float:
        return self._floor[0]

    @property
    def noise_error(self) -> float:
        return self._floor[1]

    @property
    def bandwidth_hz(self) -> float:
        return self.shape.bandwidth_symbol_rates * self.symbol_rate_hz

    @property
    def signal_power(self) -> float:
        energy = 2 * _OFFSETS[1] * float(self.shape.gains @ self.shape.gains)
        return self.top_density * self.symbol_rate_hz * energy

    def gains(self, offsets_hz: Floats) -> Floats:
        return self.shape.at((offsets_hz - self.offset_hz) / self.symbol_rate_hz)


def fit_shapes(
    channel: GatedChannel, symbol_rate_hz: float, shapes: Sequence[Shape], offset_hz: float = 0.0
) -> list[ShapeFit]:
    """The best first. Each is a robust Gauss-Newton fit of top, noise, tilt and centre."""
    spectrum = channel.spectrum
    scale = spectrum.density.max()
    density = spectrum.without_lines / scale
    offsets = (spectrum.frequencies_hz - offset_hz) / symbol_rate_hz
    noise = np.full(len(shapes), channel.floor_density / scale)
    top = np.maximum(np.quantile(density, 0.9) - noise, 0.05 * noise)
    tilt, centre = np.zeros((2, len(shapes)))
    cell = spectrum.step_hz / symbol_rate_hz
    table = np.concatenate([shape.gains for shape in shapes] + [[0]])
    first_places = len(_OFFSETS) * np.arange(len(shapes))[:, None]

    def squared_gains(offsets_by_shape: Floats) -> Floats:
        places = np.minimum(np.abs(offsets_by_shape), _OFFSETS[-1]) / _OFFSETS[1]
        whole = places.astype(int)
        left = table[first_places + whole]
        return (left + (places - whole) * (table[first_places + whole + 1] - left)) ** 2

    for _ in range(_FIT_ROUNDS):
        near = offsets - centre[:, None]
        below, above = (squared_gains(near + step) for step in (-cell / 2, cell / 2))
        form = (below + above) / 2
        signal = top[:, None] * form * np.exp(tilt[:, None] * near)
        model = signal + noise[:, None]
        variances = model**2 * (2 / spectrum.looks) + (_RIPPLE * signal) ** 2
        variances += (_LEAKAGE * top[:, None]) ** 2
        errors = density - model
        weights = 1 / (variances + errors**2 / 4)
        slopes = np.stack(
            [signal, np.ones_like(form), signal * near, top[:, None] * (below - above) / cell], 1
        )
        normal = (slopes * weights[:, None]) @ slopes.transpose(0, 2, 1)
        pull = (slopes @ (weights * errors)[..., None])[..., 0]
        normal += np.diag([1e-3, 1e-3, _TILT**-2, 1.0])
        pull[:, 2] -= tilt / _TILT**2
        steps = np.linalg.solve(normal, pull[..., None])[..., 0]
        top = top * np.clip(1 + steps[:, 0], 0.3, 3)
        noise = np.maximum(noise + steps[:, 1], 0.3 * noise)
        tilt, centre = tilt + np.clip(steps[:, 2], -1, 1), centre + np.clip(steps[:, 3], -0.1, 0.1)

    misfits = np.sum(2.5 * np.log1p(errors**2 / (4 * variances)) + np.log(variances) / 2, axis=1)
    fits = []
    for i, shape in enumerate(shapes):
        floor = partial(_noise_beside, channel, signal[i] * scale, form[i], noise[i] * scale)
        misfit = misfits[i] + (tilt[i] / _TILT) ** 2 / 2 + shape.cost_nats
        center_hz = float(offset_hz + centre[i] * symbol_rate_hz)
        fits.append(
            ShapeFit(shape, symbol_rate_hz, center_hz, top[i] * scale, floor, float(misfit))
        )
    return sorted(fits, key=lambda fit: fit.misfit_nats)


def _noise_beside(
    channel: GatedChannel, signal: Floats, form: Floats, fitted: float
) -> tuple[float, float]:
    """The noise density and its relative error, from the cells that the signal leaves free."""
    spectrum = channel.spectrum
    is_free = (signal < 0.2 * fitted) | (form < 1e-6)
    free = (spectrum.density - signal)[is_free]
    if len(free) < 6 or is_free.all():
        return float(fitted), 0.15
    median = np.median(free)
    usual = free[np.abs(free - median) <= (0.1 + 4 * spectrum.looks**-0.5) * abs(median)]
    if len(usual) < 0.7 * len(free) or median <= 0:
        taken_hz = spectrum.frequencies_hz[~is_free]
        return channel.floor_beside(Band(taken_hz[0], taken_hz[-1])), 0.4
    return float(usual.mean()), spectrum.looks_in(len(usual)) ** -0.5
