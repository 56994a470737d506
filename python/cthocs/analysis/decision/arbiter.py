# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries the families of modulations on one channel, the most particular first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..detection.channel import Band
from ..detection.gated_channel import GatedChannel
from ..detection.spectrum import Floats
from ..families.ook import identify_ook, identify_tone
from ..sync.drift import centroid_drift_hz, ridge_drift_hz
from ..features.features import Envelope
from ..families.family import Finding, Hints
from ..families.fsk import identify_fsk
from ..families.linear.family import identify_linear
from ..families.offset import identify_staggered

_KEYED_BAND_WIDTHS = 2.0
_BEST_MERIT = 3
_MIN_KEPT_PER_CYCLE = 1.1
_MIN_CORE_WIDTHS = 0.2
_LIMITED_NOISE_SHARE = 0.1
_MAX_FSK_C42 = -0.62  # Two steady tones have -0.5.


def identify(channel: GatedChannel, hints: Hints) -> Finding | None:
    """None if the channel shows no family's lines."""
    sweep_hz = centroid_drift_hz(channel)
    if not channel.sparse and Envelope.of(channel).is_gaussian:
        # Of all classes only on-off keying has no C42.
        return _without_drift(channel, sweep_hz, hints, identify_ook)
    first = _without_drift(channel, sweep_hz, hints, _identify_steady)
    if _merit(first) == _BEST_MERIT:
        return first
    wander_hz = ridge_drift_hz(channel if sweep_hz is None else channel.without_drift(sweep_hz))
    if wander_hz is None:
        return first
    second = _without_drift(
        channel, wander_hz + (0 if sweep_hz is None else sweep_hz), hints, _identify_steady
    )
    return second if _merit(second) > _merit(first) else first


def _merit(finding: Finding | None) -> int:
    if finding is None or not (finding.is_locked or finding.levels is not None):
        return 0
    if not (finding.is_named and finding.is_locked):
        return 1
    return 2 if finding.is_distorted else _BEST_MERIT


def _without_drift(
    channel: GatedChannel,
    drift_hz: Floats | None,
    hints: Hints,
    test: Callable[[GatedChannel, Hints], Finding | None],
) -> Finding | None:
    if drift_hz is None:
        return test(channel, hints)
    finding = test(channel.without_drift(drift_hz), hints)
    if finding is None:
        return None
    times_s = channel.times_s(np.arange(len(channel), dtype=float))
    slope = float(np.polyfit(times_s - times_s[0], drift_hz, 1)[0])
    return replace(finding, drift_hz_per_s=slope + (finding.drift_hz_per_s or 0.0))


def _identify_steady(channel: GatedChannel, hints: Hints) -> Finding | None:
    if tone := identify_tone(channel, hints):
        return tone
    if channel.span_hz(0.7) < _MIN_CORE_WIDTHS * channel.width_hz:
        # This is the passband under a narrower signal, or the sidebands of a carrier.
        return None if channel.sparse else identify_ook(channel, hints)

    # Frequency and envelope are not linear in the samples, so they need uniform ones.
    band = Band.around(channel.center_hz, _KEYED_BAND_WIDTHS * channel.width_hz)
    if channel.kept_per_cycle(band.width_hz) < _MIN_KEPT_PER_CYCLE:
        return identify_staggered(channel, hints) or identify_linear(channel, hints)
    uniform = channel.rebuilt(band)
    envelope = Envelope.of(uniform)
    is_constant = envelope.is_constant
    keyed = (identify_fsk if is_constant else identify_ook)(uniform, hints)
    if keyed and keyed.is_locked and not _may_be_msk(keyed):
        return keyed
    staggered = identify_staggered(channel, hints)
    if staggered and staggered.is_locked:
        return staggered
    if keyed and keyed.is_locked:
        return keyed

    linear = identify_linear(channel, hints)
    if linear and is_constant and envelope.signal_share > 0.95 and not _survives_limiting(linear):
        linear = None
    is_linear = linear is not None and linear.is_locked and linear.is_named
    if (
        not is_constant
        and envelope.c42 < _MAX_FSK_C42
        and (not is_linear or (linear and linear.is_distorted))
    ):
        # Multipath or a tight filter gives FSK an envelope. It must then be beyond doubt.
        fsk = identify_fsk(uniform, hints)
        if fsk and (fsk.is_locked or (not is_linear and fsk.decision.confidence > 0.95)):
            return fsk
    return linear if is_linear else keyed or staggered or linear


def _survives_limiting(linear: Finding) -> bool:
    """PSK stays clean through a limiter, while FM of a few tones only resembles it."""
    assert linear.symbols is not None
    is_real = abs(np.mean(linear.symbols**2)) > 0.5
    is_ring = np.var(np.abs(linear.symbols)) < linear.noise_share < _LIMITED_NOISE_SHARE
    return bool(is_real or is_ring or not linear.is_named)


def _may_be_msk(keyed: Finding) -> bool:
    assert keyed.symbol_rate_hz
    return 0.15 < (keyed.deviation_hz or 0) / keyed.symbol_rate_hz < 0.3
