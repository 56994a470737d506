# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands a signal to the classifiers that need its waveform, where the user knows or wants that."""

from dataclasses import replace

from ....classification.baseband import Baseband, LinearModel
from ....classification.decision import UNKNOWN, Waveform
from ....classification.likelihood import classify_by_likelihood
from ....classification.min_distance import classify_by_min_distance
from ..family import Finding
from ...detection.gated_channel import GatedChannel
from ...options import AnalysisOptions
from ...detection.window import Window

_SURE = 0.99
_SLIP_CYCLES = 0.25  # Over the window: a measured frequency further off overrules the user's.
_PRESENCE_NATS = 12.0  # How much better than white noise the user's waveform must fit.


def as_told(
    finding: Finding | None, channel: GatedChannel, window: Window, options: AnalysisOptions
) -> Finding | None:
    """With rate, carrier and pulse given, a signal needs no lines to be classified."""
    pulse, classes = options.hints.pulse, options.hints.catalogue.constellations
    if options.symbol_rate_hz is None or options.carrier_hz is None or pulse is None or not classes:
        return finding
    rate_hz, offset_hz = window.channel.rate_hz, options.carrier_hz - channel.center_hz
    if finding and finding.is_locked and finding.is_named:
        slip_hz = abs(finding.offset_hz - offset_hz)
        slip_hz += abs((finding.symbol_rate_hz or 0) - options.symbol_rate_hz)
        slip_cycles = slip_hz * window.duration_s
        if finding.decision.confidence > _SURE or slip_cycles > _SLIP_CYCLES:
            return finding

    amplitude = options.amplitude and options.amplitude / window.scale
    waveform = Waveform(rate_hz, options.symbol_rate_hz, options.carrier_hz, pulse, amplitude)
    model = LinearModel(Baseband.of(window.kept, waveform), pulse, amplitude)
    # White noise of unit power has a log-likelihood of -1 a sample.
    if finding is None and model.log_likelihood + len(window.kept) < _PRESENCE_NATS:
        return None
    decision = classify_by_likelihood(window.kept, waveform, classes, open_set=True)
    if decision.modulation == UNKNOWN and finding and finding.is_locked:
        return finding
    return Finding(
        decision,
        offset_hz,
        bandwidth_hz=pulse.bandwidth_symbol_rates * options.symbol_rate_hz,
        symbol_rate_hz=options.symbol_rate_hz,
        pulse=pulse,
        noise_density=None if window.is_dense else model.noise_ratio * model.amplitude**2 / rate_hz,
        is_locked=True,
        spectra=finding.spectra if finding else [],
    )


def by_the_papers_method(
    finding: Finding, channel: GatedChannel, window: Window, options: AnalysisOptions
) -> Finding:
    """Its answer for a linear modulation, at the rate and carrier that were found."""
    if finding.pulse is None or finding.symbol_rate_hz is None or finding.is_staggered:
        return finding
    rate_hz = window.channel.rate_hz
    carrier_hz = (channel.center_hz + finding.offset_hz + rate_hz / 2) % rate_hz - rate_hz / 2
    waveform = Waveform(rate_hz, finding.symbol_rate_hz, carrier_hz, finding.pulse, None)
    amplitude = options.amplitude and options.amplitude / window.scale
    if amplitude is None:
        amplitude = LinearModel(Baseband.of(window.kept, waveform), finding.pulse, None).amplitude
    classes = options.hints.catalogue.constellations
    decision = classify_by_min_distance(
        window.kept, replace(waveform, amplitude=amplitude), classes
    )
    return replace(finding, decision=decision)
