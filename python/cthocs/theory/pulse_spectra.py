# SPDX-License-Identifier: GPL-3.0-or-later
"""The spectra of pulses, and the sizes of the lines that they give their lag products."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtr

from .._numerics import Floats
from .pulses import Pulse

OFFSETS = np.linspace(0, 4, 1601)  # In symbol rates.
_TIMES = np.linspace(-6, 6, 193)  # In symbols.
_ROLL_OFFS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


@dataclass(frozen=True, eq=False)
class Shape:
    """A pulse by its Fourier transform at `OFFSETS`, which is real, and 1 at zero.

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
        return np.interp(np.abs(offsets_symbol_rates), OFFSETS, self.gains)

    def stretched(self) -> "Shape":
        """The same pulse, twice as long."""
        half_band = self.bandwidth_symbol_rates / 2
        return replace(self, gains=self.at(2 * OFFSETS), bandwidth_symbol_rates=half_band)

    def overlap(self, shift_symbol_rates: float) -> float:
        """The size of the line that a second-order product has this far out, at unit power."""
        offsets = np.r_[-OFFSETS[:0:-1], OFFSETS]
        gains = self.at(offsets)
        return float(abs(gains @ self.at(offsets - shift_symbol_rates)) / (gains @ gains))

    def harmonic(self, order: int, k: float) -> float:
        """∫ pⁿ(t) cos(2π k t) dt, for the pulse at unit energy and with t in symbols."""
        return float(self._pulse**order @ np.cos(2 * np.pi * k * _TIMES)) * (_TIMES[1] - _TIMES[0])

    @cached_property
    def _pulse(self) -> Floats:
        pulse = np.cos(2 * np.pi * np.outer(_TIMES, OFFSETS[2::4])) @ self.gains[2::4]
        return pulse / (pulse @ pulse * (_TIMES[1] - _TIMES[0])) ** 0.5

    def correlation(self, lag_symbols: int) -> float:
        power = self.gains**2
        return float(power @ np.cos(2 * np.pi * lag_symbols * OFFSETS) / power.sum())


def pulse_gains(pulse: Pulse, offsets_symbol_rates: Floats) -> Floats:
    if pulse.kind == "rect":
        return np.sinc(offsets_symbol_rates)
    into_edge = (np.abs(offsets_symbol_rates) - 0.5) / max(pulse.roll_off, 1e-3)
    raised = (1 - np.sin(np.pi * np.clip(into_edge, -0.5, 0.5))) / 2
    return raised if pulse.kind == "rc" else np.sqrt(raised)


@cache
def shape_of(pulse: Pulse) -> Shape:
    cost_nats = 0.0 if pulse.kind == "rrc" else 3.0
    return Shape(pulse_gains(pulse, OFFSETS), pulse.bandwidth_symbol_rates, pulse, cost_nats)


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
    gains = np.cos(2 * np.pi * np.outer(OFFSETS, pulse_times)) @ pulse / pulse.sum()
    holding_99_percent = np.searchsorted(np.cumsum(gains**2), 0.99 * np.sum(gains**2))
    second = np.prod([sines[i * steps :][: 3 * steps] for i in (0, 2, 3, span + 1)], axis=0)
    triple = float(second @ pulse[steps:-steps] / (pulse @ pulse))
    return Shape(gains, 2 * float(OFFSETS[holding_99_percent]), triple=triple)
