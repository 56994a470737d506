# SPDX-License-Identifier: GPL-3.0-or-later
"""One emitter, from its sighting to its finding."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..classification.decision import UNKNOWN, Decision
from .blind.carriers import identify_ook
from .blind.envelope import Envelope
from .blind.finding import Finding, Hints
from .blind.identify import identify
from .blind.presence import is_man_made
from .front_end.channel import Band, phasors
from .front_end.emission import Emission, sampled
from .front_end.sighting import Sighting
from .known_waveform import as_told, by_the_papers_method
from .options import AnalysisOptions
from .window import Window

_MIN_SNR = 0.1
_MIN_SPARSE_SNR = 0.03  # Dropped samples raise the floor, but hide no line.
_STEADY_DUTY = 0.8
_CLEAN_NOISE_SHARE = 0.15
_MIN_CORE_WIDTHS = 0.25
_STEEP_EDGES = 0.7
_FAINT_POWER = 1e-3  # Of the window's. Filters and splatter leave humps like that.
_PASSBAND_SHARE = 0.55  # A hump this wide may be no more than the receiver's filter.
_MAX_UNKNOWN_PROBABILITY = 0.2


@dataclass(frozen=True, eq=False)
class Source:
    """`emission` is the sighting's, as the kept samples show it."""

    sighting: Sighting
    emission: Emission
    finding: Finding

    @cached_property
    def is_man_made(self) -> bool:
        return is_man_made(self.emission)

    @cached_property
    def has_constant_envelope(self) -> bool:
        return Envelope.of(self.sighting.emission).is_constant

    @property
    def carrier_hz(self) -> float:
        return self.emission.centre_hz + self.finding.offset_hz

    @property
    def band(self) -> Band:
        """All that it sweeps over."""
        sweep_hz = abs(self.finding.drift_hz_per_s or 0) * float(np.ptp(self.sighting.bursts_s))
        return Band.around(self.carrier_hz, self.finding.bandwidth_hz + sweep_hz)

    @property
    def power(self) -> float:
        return self.finding.power or self.sighting.emission.signal_power

    @property
    def is_clean(self) -> bool:
        """Whether it is named from symbols that stand well apart."""
        return self.finding.has_named_symbols and self.finding.noise_share < _CLEAN_NOISE_SHARE

    @property
    def is_tone(self) -> bool:
        return self.finding.is_bare_carrier and self.finding.symbol_rate_hz is None


def examine(
    sighting: Sighting, window: Window, known: AnalysisOptions, *, is_guess: bool = False
) -> Source | None:
    """None for noise. A sighting that `is_guess` has no significant hump to speak for it."""
    emission, band = sighting.emission, sighting.hump.band
    # An audio passband starts near 0 Hz, and may end far below half the rate.
    room_hz = 1.4 * band.high_hz if window.is_real else window.channel.rate_hz
    is_narrow = band.width_hz < _PASSBAND_SHARE * min(room_hz, window.channel.passband.width_hz)
    if not is_narrow and emission.span_hz(0.7) < _MIN_CORE_WIDTHS * emission.width_hz:
        return None  # The passband under a narrower signal, which has its own hump.
    # What all samples show to be buried is not worth the fit to a few.
    if window.is_sampled and not (window.is_dense and _is_buried(emission, _MIN_SNR)):
        emission = sampled(
            emission, window.kept, window.channel.rate_hz, window.images, window.is_dense
        )
    if not emission.samples.any():
        return None
    finding = None
    is_buried = _is_buried(emission, _MIN_SPARSE_SNR if emission.sparse else _MIN_SNR)
    if not is_buried:
        finding = _keyed_at_dc(emission, window.offset, known.hints) or identify(
            emission, known.hints
        )
    is_too_fast = finding and (finding.symbol_rate_hz or 0) > window.highest_symbol_rate_hz
    if is_too_fast and known.symbol_rate_hz is None:
        finding = None  # Its band was guessed, so its rate or carrier may be an alias.
    is_steady = sighting.on_s > _STEADY_DUTY * window.duration_s
    if is_steady:
        finding = as_told(finding, emission, window, known)
    if finding and known.method == "paper":
        finding = by_the_papers_method(finding, emission, window, known)

    unnamed = Finding(Decision(UNKNOWN, {}), 0.0, sighting.hump.band.width_hz)
    source = Source(sighting, emission, finding or unnamed)
    if finding and (
        finding.is_locked
        or finding.decision.probabilities.get(UNKNOWN, 0) < _MAX_UNKNOWN_PROBABILITY
    ):
        return source
    if is_buried:
        return None
    # Noise is steady, and either fills the receiver's passband or has gentle slopes.
    is_steep = sighting.hump.steepness > _STEEP_EDGES
    stands_out = is_narrow and (not is_steady or is_steep or emission.has_line)
    is_faint = source.power < _FAINT_POWER
    return source if (stands_out and not (is_guess or is_faint)) or source.is_man_made else None


def _is_buried(emission: Emission, min_snr: float) -> bool:
    return emission.signal_power < min_snr * emission.floor_density * emission.width_hz


def _keyed_at_dc(emission: Emission, offset: complex, hints: Hints) -> Finding | None:
    """On-off keying at 0 Hz has lost its carrier with the DC, and would pass for BPSK."""
    is_at_dc = abs(emission.centre_hz) < 0.2 * emission.width_hz
    is_weak = emission.signal_power < emission.floor_density * emission.width_hz
    if emission.sparse or is_weak or not is_at_dc or abs(offset) ** 2 < 0.1 * emission.signal_power:
        return None
    times_s = emission.times_s(np.arange(len(emission), dtype=float))
    restored = emission.samples + np.complex64(offset) * phasors(-emission.centre_hz * times_s)
    finding = identify_ook(replace(emission, samples=restored), hints)
    return finding if finding and finding.is_locked else None
