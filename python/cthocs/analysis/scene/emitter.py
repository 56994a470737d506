# SPDX-License-Identifier: GPL-3.0-or-later
"""One emitter, from its detection to its finding."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...classification.decision import UNKNOWN, Decision
from ..families.ook import identify_ook
from ..features.features import Envelope
from ..families.family import Finding, Hints
from ..decision.arbiter import identify
from ..features.presence import is_man_made
from ..detection.channel import Band, phasors
from ..detection.gated_channel import GatedChannel, sampled
from ..detection.detection import Detection
from ..families.linear.known_waveform import as_told, by_the_papers_method
from ..options import AnalysisOptions
from ..detection.window import Window

_MIN_SNR = 0.1
_MIN_SPARSE_SNR = 0.03  # Dropped samples raise the floor, but hide no line.
_STEADY_DUTY = 0.8
_CLEAN_NOISE_SHARE = 0.15
_MIN_CORE_WIDTHS = 0.25
_STEEP_EDGES = 0.7
_FAINT_POWER = 1e-3  # Of the window's. Filters and splatter leave segments like that.
_PASSBAND_SHARE = 0.55  # A segment this wide may be no more than the receiver's filter.
_MAX_UNKNOWN_PROBABILITY = 0.2


@dataclass(frozen=True, eq=False)
class Emitter:
    """`channel` is the detection's, as the kept samples show it."""

    detection: Detection
    channel: GatedChannel
    finding: Finding

    @cached_property
    def is_man_made(self) -> bool:
        return is_man_made(self.channel)

    @cached_property
    def has_constant_envelope(self) -> bool:
        return Envelope.of(self.detection.channel).is_constant

    @property
    def carrier_hz(self) -> float:
        return self.channel.center_hz + self.finding.offset_hz

    @property
    def band(self) -> Band:
        """All that it sweeps over."""
        sweep_hz = abs(self.finding.drift_hz_per_s or 0) * float(np.ptp(self.detection.bursts_s))
        return Band.around(self.carrier_hz, self.finding.bandwidth_hz + sweep_hz)

    @property
    def power(self) -> float:
        return self.finding.power or self.detection.channel.signal_power

    @property
    def is_clean(self) -> bool:
        """Whether it is named from symbols that stand well apart."""
        return self.finding.has_named_symbols and self.finding.noise_share < _CLEAN_NOISE_SHARE

    @property
    def is_tone(self) -> bool:
        return self.finding.is_bare_carrier and self.finding.symbol_rate_hz is None


def examine(
    detection: Detection, window: Window, options: AnalysisOptions, *, is_guess: bool = False
) -> Emitter | None:
    """None for noise. A detection that `is_guess` has no significant segment to speak for it."""
    channel, band = detection.channel, detection.segment.band
    # An audio passband starts near 0 Hz, and may end far below half the rate.
    room_hz = 1.4 * band.high_hz if window.is_real else window.channel.rate_hz
    is_narrow = band.width_hz < _PASSBAND_SHARE * min(room_hz, window.channel.passband.width_hz)
    if not is_narrow and channel.span_hz(0.7) < _MIN_CORE_WIDTHS * channel.width_hz:
        return None  # The passband under a narrower signal, which has its own segment.
    # What all samples show to be buried is not worth the fit to a few.
    if window.is_sampled and not (window.is_dense and _is_buried(channel, _MIN_SNR)):
        channel = sampled(
            channel, window.kept, window.channel.rate_hz, window.images, window.is_dense
        )
    if not channel.samples.any():
        return None
    finding = None
    is_buried = _is_buried(channel, _MIN_SPARSE_SNR if channel.sparse else _MIN_SNR)
    if not is_buried:
        finding = _keyed_at_dc(channel, window.offset, options.hints) or identify(
            channel, options.hints
        )
    is_too_fast = finding and (finding.symbol_rate_hz or 0) > window.highest_symbol_rate_hz
    if is_too_fast and options.symbol_rate_hz is None:
        finding = None  # Its band was guessed, so its rate or carrier may be an alias.
    is_steady = detection.on_s > _STEADY_DUTY * window.duration_s
    if is_steady:
        finding = as_told(finding, channel, window, options)
    if finding and options.method == "paper":
        finding = by_the_papers_method(finding, channel, window, options)

    unnamed = Finding(Decision(UNKNOWN, {}), 0.0, detection.segment.band.width_hz)
    emitter = Emitter(detection, channel, finding or unnamed)
    if finding and (
        finding.is_locked
        or finding.decision.probabilities.get(UNKNOWN, 0) < _MAX_UNKNOWN_PROBABILITY
    ):
        return emitter
    if is_buried:
        return None
    # Noise is steady, and either fills the receiver's passband or has gentle slopes.
    is_steep = detection.segment.steepness > _STEEP_EDGES
    stands_out = is_narrow and (not is_steady or is_steep or channel.has_line)
    is_faint = emitter.power < _FAINT_POWER
    return emitter if (stands_out and not (is_guess or is_faint)) or emitter.is_man_made else None


def _is_buried(channel: GatedChannel, min_snr: float) -> bool:
    return channel.signal_power < min_snr * channel.floor_density * channel.width_hz


def _keyed_at_dc(channel: GatedChannel, offset: complex, hints: Hints) -> Finding | None:
    """On-off keying at 0 Hz has lost its carrier with the DC, and would pass for BPSK."""
    is_at_dc = abs(channel.center_hz) < 0.2 * channel.width_hz
    is_weak = channel.signal_power < channel.floor_density * channel.width_hz
    if channel.sparse or is_weak or not is_at_dc or abs(offset) ** 2 < 0.1 * channel.signal_power:
        return None
    times_s = channel.times_s(np.arange(len(channel), dtype=float))
    restored = channel.samples + np.complex64(offset) * phasors(-channel.center_hz * times_s)
    finding = identify_ook(replace(channel, samples=restored), hints)
    return finding if finding and finding.is_locked else None
