# SPDX-License-Identifier: GPL-3.0-or-later
"""From one window's kept samples to the signal in it."""

from dataclasses import dataclass, replace

from ..classification.baseband import Baseband, LinearModel
from ..classification.decision import UNKNOWN, Waveform, class_points
from ..classification.likelihood import classify_by_likelihood
from ..classification.min_distance import classify_by_min_distance
from ..theory.constellations import rotational_symmetry
from ..theory.pulses import Pulse
from .band import Spectrum
from .carrier import SymbolLines, coarse_carrier
from .observation import FoundLines, Observation
from .options import AnalysisOptions
from .pulse_fit import best_pulse, in_band_snr_db
from .symbol_rate import choose_symbol_rate, rate_candidates

# How much better than white noise the model must fit to show a signal that has no lines.
_PRESENCE_NATS = 12.0

# Without a class to vouch for it, a symbol rate is reported only if it fits the band this well.
_TRUSTED_MATCH = 0.95


@dataclass(frozen=True)
class Identity:
    modulation: str = UNKNOWN
    confidence: float | None = None
    symbol_rate_hz: float | None = None
    carrier_hz: float | None = None
    snr_db: float | None = None


def identify(observation: Observation, known: AnalysisOptions) -> Identity | None:
    """None for noise. `known.amplitude` is on the observation's scale."""
    kept, rate_hz = observation.kept, observation.sample_rate_hz
    spectrum = Spectrum(observation)
    power_lines = {power: observation.power_lines(power) for power in (2, 4)}
    candidates_hz = rate_candidates(observation, power_lines)
    symbol_rate_hz = choose_symbol_rate(candidates_hz, spectrum, known.symbol_rate_hz)
    is_visible = any(power_lines.values()) or spectrum.has_band()
    if symbol_rate_hz is None:
        return Identity() if is_visible else None

    centre_hz = known.carrier_hz
    if centre_hz is None:
        centre_hz = spectrum.fit_band(symbol_rate_hz).centre_hz
    carrier_hz = coarse_carrier(power_lines, centre_hz, symbol_rate_hz, rate_hz)
    waveform = Waveform(
        rate_hz, symbol_rate_hz, observation.wrapped_hz(carrier_hz), Pulse("rect"), known.amplitude
    )
    baseband = Baseband.of(kept, waveform)
    pulse = best_pulse(baseband) if known.pulse is None else Pulse.parse(known.pulse)
    model = LinearModel(baseband, pulse, known.amplitude)
    # White noise of unit power has a log-likelihood of -1 a sample.
    if not is_visible and model.log_likelihood + len(kept) < _PRESENCE_NATS:
        return None
    found = _classify(observation, replace(waveform, pulse=pulse), model, power_lines[2], known)
    if found.modulation == UNKNOWN and spectrum.fit_band(symbol_rate_hz).match < _TRUSTED_MATCH:
        return Identity(confidence=found.confidence)
    return found


def _classify(
    observation: Observation,
    waveform: Waveform,
    model: LinearModel,
    squared: FoundLines,
    known: AnalysisOptions,
) -> Identity:
    classes = class_points(known.classes)
    symmetries = {name: rotational_symmetry(points) for name, points in classes.items()}
    lines = SymbolLines.search(model, {2, 4, *symmetries.values()}, squared)
    carrier_hz = waveform.carrier_hz + lines.offset_symbol_rates * waveform.symbol_rate_hz
    waveform = replace(waveform, carrier_hz=observation.wrapped_hz(carrier_hz))
    unnamed = Identity(
        symbol_rate_hz=waveform.symbol_rate_hz,
        carrier_hz=waveform.carrier_hz,
        # The model cannot tell an image from noise.
        snr_db=None if observation.has_image else in_band_snr_db(model, waveform, observation),
    )

    if known.method == "paper":
        with_amplitude = replace(waveform, amplitude=model.amplitude)
        decision = classify_by_min_distance(observation.kept, with_amplitude, classes)
    else:
        decision = classify_by_likelihood(observation.kept, waveform, classes, open_set=True)
    # Under a carrier that drifts or was missed, any constellation blurs into some other one.
    symmetry = symmetries.get(decision.modulation)
    if symmetry and known.carrier_hz is None and not lines.confirm(symmetry):
        return unnamed
    return replace(unnamed, modulation=decision.modulation, confidence=decision.confidence)
