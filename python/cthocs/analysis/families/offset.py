# SPDX-License-Identifier: GPL-3.0-or-later
"""MSK, GMSK and OQPSK, whose I and Q take turns.

Each is BPSK that turns by a quarter at every bit, so x² has two equal lines, one bit rate apart,
on either side of twice the carrier. Only the pulse tells them apart.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.special import expit, logsumexp

from ...theory.pulses import Pulse
from ..detection.channel import phasors
from ..detection.gated_channel import GatedChannel
from .family import Finding, Hints
from ..sync.slicer import changes_on_coarser_grid
from ..features.lines import Line, LineSpectrum
from ..detection.pieces import Pieces
from ..sync.pulse_fit import Shape, ShapeFit, fit_shapes, msk_shape, shape_of
from ..sync.symbols import agc, predictable_share
from ..sync.timing import SymbolClock
from ..sync.carrier import track_line

_BIT_RATE_RANGE_WIDTHS = (0.75, 2.6)
_SHORT_SPAN_CYCLES = 100
_MAX_LINES = 8
_MAX_PAIRS = 3
_MAX_SIZE_RATIO = 2.5
_MAX_BEAT_BITS = 2000
_CARRIER_WINDOW_BITS = 48
_MIN_C20_SHARE = 0.55  # Of what the pulse predicts.
_MIN_C4_SHARE = 0.6
_SINE_C4_SHARE = 0.83  # A constant envelope at any phase has 0.75.
_MAX_PREDICTABLE = 0.35
_MAX_PERIOD_BITS = 128
_PERIODIC_CORRELATION = 0.9
_SHAPE_TRUST = 0.3
_MAX_SHAPE_NATS = 8.0
_TRIPLE_ERROR = 0.005
_CONFIDENCE = 0.995


@cache
def _labelled_shapes() -> dict[Shape, str]:
    """Frequencies are in bit rates."""
    gaussian = [msk_shape(product) for product in (100, 0.5, 0.35, 0.3, 0.25)]
    turning = [shape_of(Pulse("rrc", roll_off)) for roll_off in (0.2, 0.4, 0.7, 1.0)]
    offset = [Pulse("rrc", roll_off) for roll_off in (0.2, 0.35, 0.5, 0.65, 0.8, 1.0)]
    offset += [Pulse("rc", 0.35), Pulse("rc", 1.0), Pulse("rect")]
    stretched = [shape_of(pulse).stretched() for pulse in offset]
    return dict.fromkeys(gaussian + turning, "msk") | dict.fromkeys(stretched, "oqpsk")


def identify_staggered(channel: GatedChannel, hints: Hints) -> Finding | None:
    squared = channel.low_passed(0.8 * channel.width_hz) ** 2
    reach_hz = 1.6 * channel.width_hz
    short = Pieces.cut(channel.edges, _SHORT_SPAN_CYCLES * channel.rate_hz / channel.width_hz)
    # Time slots and a wandering carrier leave the lines coherent only over short spans.
    for edges in (channel.edges, short.edges)[: 1 + (len(short) > 2 * len(channel.edges))]:
        spectrum = LineSpectrum(
            "x²",
            squared,
            edges,
            channel.rate_hz,
            (-reach_hz, reach_hz),
            hints.false_alarm_probability,
        )
        best = None
        for low, high in _pairs(spectrum, channel.width_hz, hints):
            tested = _test_pair(
                channel, hints, squared, low.cycle_hz, high.cycle_hz, Pieces(edges).typical_length
            )
            if tested and (best is None or tested[0] > best[0]):
                best = tested
        if best:
            return best[1]
    return None


def _pairs(spectrum: LineSpectrum, width_hz: float, hints: Hints) -> list[tuple[Line, Line]]:
    # Two lines that mirror each other vouch for one another, so each may be fainter.
    lines: list[Line] = []
    for line in sorted(spectrum.lines(0.6 * spectrum.threshold_nats), key=lambda line: -line.size):
        # Frames give each line close companions.
        if all(abs(line.cycle_hz - other.cycle_hz) > 0.06 * width_hz for other in lines):
            lines.append(line)
    lines = lines[:_MAX_LINES]
    pairs = []
    for low, high in combinations(sorted(lines, key=lambda line: line.cycle_hz), 2):
        rate_hz, middle_hz = high.cycle_hz - low.cycle_hz, (high.cycle_hz + low.cycle_hz) / 2
        weaker, stronger = sorted((low.size, high.size))
        # BPSK has a stronger line in the middle, and a periodic signal has them anywhere.
        is_outdone = any(
            line.size
            > (2 * stronger if abs(line.cycle_hz - middle_hz) < 0.01 * rate_hz else 1.5 * weaker)
            for line in lines
            if line not in (low, high)
        )
        if (
            _BIT_RATE_RANGE_WIDTHS[0] < rate_hz / width_hz < _BIT_RATE_RANGE_WIDTHS[1]
            and abs(middle_hz) < 0.2 * rate_hz
            and stronger < _MAX_SIZE_RATIO * weaker
            and not is_outdone
            and (hints.allow(rate_hz) or hints.allow(rate_hz / 2))
        ):
            pairs.append((low, high))
    return sorted(pairs, key=lambda pair: -pair[0].size * pair[1].size)[:_MAX_PAIRS]


def _test_pair(
    channel: GatedChannel,
    hints: Hints,
    squared: NDArray,
    low_hz: float,
    high_hz: float,
    coherent_length: int,
) -> tuple[float, Finding] | None:
    """How cleanly two-agc the bits are, and the finding."""
    # One line times the other's conjugate is at the bit rate, whatever the carrier does.
    times_s = np.arange(len(channel)) / channel.rate_hz
    window = min(
        coherent_length // 2, round(_MAX_BEAT_BITS * channel.rate_hz / (high_hz - low_hz))
    )
    low, high = (
        uniform_filter1d(squared * phasors(-hz * times_s), window) for hz in (low_hz, high_hz)
    )
    beat = (high * low.conj() * phasors((high_hz - low_hz) * times_s)).real
    rate_hz = high_hz - low_hz
    near = LineSpectrum(
        "beat", beat, channel.edges, channel.rate_hz, (0.995 * rate_hz, 1.005 * rate_hz)
    )
    clock = SymbolClock.of(channel, beat, near.strongest_hz)
    if clock is None:
        return None

    offset_hz = (low_hz + high_hz) / 4
    fits = fit_shapes(channel, clock.rate_hz, list(_labelled_shapes()), offset_hz)
    fit = replace(fits[0], offset_hz=offset_hz)
    offsets_hz = channel.spectrum.frequencies_hz
    matched = channel.filtered(offsets_hz, fit.gains(offsets_hz)) * phasors(-offset_hz * times_s)
    values: NDArray = clock.sample(matched) * phasors(-clock.numbers / 4)
    noise = fit.noise_density * np.sum(fit.gains(offsets_hz) ** 2) * channel.spectrum.step_hz
    noise_share = min(0.95, noise / (np.mean(np.abs(values) ** 2) + 1e-30))
    values = agc(values, np.zeros(len(values)), clock.bursts)

    # The neighbouring bits lie in quadrature, and take that much from C20.
    across = 2 * (fit.shape.correlation(1) ** 2 + fit.shape.correlation(3) ** 2)
    along = 1 + 2 * fit.shape.correlation(2) ** 2
    c20 = max(0.03, (along - across) / (along + across)) * (1 - noise_share)
    # The scatter that the neighbours cause alternates in sign, and would pass for a line.
    squares = np.convolve(values**2, [0.25, 0.5, 0.25], "same")
    blocks = Pieces.cut(clock.bursts.edges, _CARRIER_WINDOW_BITS)
    scatter = np.var(np.diff(blocks.sums(squares), append=0)) / 2 / blocks.lengths.mean()
    track = track_line(
        c20 * squares / np.clip(scatter, 0.1, 2), clock.bursts, clock.true_times_symbols, 12
    )
    values = values * phasors(-track.turns / 2)
    measured_c20 = float(np.mean(values**2).real)
    if track.net_nats < 10 or measured_c20 < _MIN_C20_SHARE * c20:
        return None
    bit_power = (1 - noise_share) * along / (along + across)
    c4_share, error = _c4_share(values.real, bit_power)
    # Dropped samples leave a noise that is far from Gaussian, and has a C4 of its own.
    margin = 1.0 if channel.sparse else c4_share + 3 * error - _MIN_C4_SHARE
    if margin < 0 or not _is_random(values.real, bit_power, clock.bursts):
        return None

    confidence = _CONFIDENCE * float(expit(20 * (margin - 0.15)))
    # In much noise, the tests above cannot tell bits from the two tones of FSK.
    if noise_share > 0.2 and channel.line_share > 0.25:
        return None
    msk_share = _msk_probability(fits, values.real, c4_share)
    label = "msk" if msk_share > 0.5 else "oqpsk"
    if (
        label == "oqpsk"
        and noise_share < 0.15
        and c4_share < _SINE_C4_SHARE
        and not channel.sparse
    ):
        return None
    fit = next(fit for fit in fits if _labelled_shapes()[fit.shape] == label)
    frequency, slope = track.trend(clock.bursts, clock.true_times_symbols)
    return c4_share, Finding(
        hints.decision({"msk": confidence * msk_share, "oqpsk": confidence * (1 - msk_share)}),
        offset_hz=offset_hz + frequency / 2 * clock.rate_hz,
        bandwidth_hz=fit.bandwidth_hz,
        symbol_rate_hz=clock.rate_hz / (1 if label == "msk" else 2),
        pulse=fit.shape.pulse,
        drift_hz_per_s=slope / 2 * clock.rate_hz**2,
        noise_density=None if channel.sparse else fit.noise_density,
        is_locked=confidence > 0.5,
        is_staggered=True,
        is_distorted=margin < 0.25,
        symbols=values,
        noise_share=noise_share,
    )


def _c4_share(values: NDArray, bit_power: float) -> tuple[float, float]:
    """The fourth-order cumulant over that of two levels, and its standard error."""
    power, expected = float(np.mean(values**2)), -2 * bit_power**2
    error = (24 / len(values)) ** 0.5 * (power**2 - 0.8 * bit_power**2)
    return (float(np.mean(values**4)) - 3 * power**2) / expected, abs(error / expected)


def _is_random(values: NDArray, bit_power: float, bursts: Pieces) -> bool:
    """Any two tones look like MSK, and so does FSK whose index is a multiple of a half."""
    if predictable_share(values) * np.mean(values**2) > _MAX_PREDICTABLE * bit_power:
        return False
    # So does FM of one tone, whose period is too long for the predictor.
    lags = range(1, min(_MAX_PERIOD_BITS, len(values) // 4))
    if any(
        abs(values[lag:] @ values[:-lag]) > _PERIODIC_CORRELATION * (values @ values)
        for lag in lags
    ):
        return False
    return not changes_on_coarser_grid(np.sign(values[1:] * values[:-1]), bursts)


def _msk_probability(fits: list[ShapeFit], values: NDArray, c4_share: float) -> float:
    """From the spectrum, and from the term that keeps GMSK's envelope constant.

    GMSK and OQPSK with a roll-off near 1 have almost the same main pulse. But a bit of GMSK is
    smaller where its neighbours differ, and no filter can give OQPSK that product of three bits.
    """
    bits = np.sign(values)
    terms = np.stack([bits[2:-2], bits[1:-3] * bits[2:-2] * bits[3:-1], bits[:-4], bits[4:]], 1)
    weights = np.linalg.lstsq(terms, values[2:-2], rcond=None)[0]
    scatter = np.std(values[2:-2] - terms @ weights) / weights[0]
    # Wrong bits would hide the product.
    variance = scatter**2 / len(terms) + _TRIPLE_ERROR**2 if scatter < 0.4 else np.inf

    # An unsure floor means neighbours or a filter, which bend the spectrum too.
    shape_trust = _SHAPE_TRUST / (1 + 10 * fits[0].noise_error)

    def nats(fit: ShapeFit) -> float:
        spectrum_nats = min(shape_trust * (fit.misfit_nats - fits[0].misfit_nats), _MAX_SHAPE_NATS)
        triple_nats = (weights[1] / weights[0] - fit.shape.triple) ** 2 / (2 * variance)
        # Errors of timing and phase can imitate the product.
        return -spectrum_nats - min(triple_nats, _MAX_SHAPE_NATS * (2 if c4_share > 0.8 else 0.5))

    msk_nats, oqpsk_nats = (
        logsumexp([nats(fit) for fit in fits if _labelled_shapes()[fit.shape] == label])
        for label in ("msk", "oqpsk")
    )
    return float(expit(msk_nats - oqpsk_nats))
