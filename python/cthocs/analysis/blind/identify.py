# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries the families of modulations on one emission, the most particular first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..front_end.channel import Band
from ..front_end.emission import Emission
from ..front_end.spectrum import Floats
from .carriers import identify_ook, identify_tone
from .drift import centroid_drift_hz, ridge_drift_hz
from .envelope import Envelope
from .finding import Finding, Hints
from .fsk import identify_fsk
from .linear import identify_linear
from .staggered import identify_staggered

_KEYED_BAND_WIDTHS = 2.0
_BEST_MERIT = 3
_MIN_KEPT_PER_CYCLE = 1.1
_MIN_CORE_WIDTHS = 0.2
_LIMITED_NOISE_SHARE = 0.1
_MAX_FSK_C42 = -0.62  # Two steady tones have -0.5.


def identify(emission: Emission, hints: Hints) -> Finding | None:
    """None if the emission shows no family's lines."""
    sweep_hz = centroid_drift_hz(emission)
    if not emission.sparse and Envelope.of(emission).is_gaussian:
        # Of all classes only on-off keying has no C42.
        return _without_drift(emission, sweep_hz, hints, identify_ook)
    first = _without_drift(emission, sweep_hz, hints, _identify_steady)
    if _merit(first) == _BEST_MERIT:
        return first
    wander_hz = ridge_drift_hz(emission if sweep_hz is None else emission.without_drift(sweep_hz))
    if wander_hz is None:
        return first
    second = _without_drift(
        emission, wander_hz + (0 if sweep_hz is None else sweep_hz), hints, _identify_steady
    )
    return second if _merit(second) > _merit(first) else first


def _merit(finding: Finding | None) -> int:
    if finding is None or not (finding.is_locked or finding.levels is not None):
        return 0
    if not (finding.is_named and finding.is_locked):
        return 1
    return 2 if finding.is_distorted else _BEST_MERIT


def _without_drift(
    emission: Emission,
    drift_hz: Floats | None,
    hints: Hints,
    test: Callable[[Emission, Hints], Finding | None],
) -> Finding | None:
    if drift_hz is None:
        return test(emission, hints)
    finding = test(emission.without_drift(drift_hz), hints)
    if finding is None:
        return None
    times_s = emission.times_s(np.arange(len(emission), dtype=float))
    slope = float(np.polyfit(times_s - times_s[0], drift_hz, 1)[0])
    return replace(finding, drift_hz_per_s=slope + (finding.drift_hz_per_s or 0.0))


def _identify_steady(emission: Emission, hints: Hints) -> Finding | None:
    if tone := identify_tone(emission, hints):
        return tone
    if emission.span_hz(0.7) < _MIN_CORE_WIDTHS * emission.width_hz:
        # This is the passband under a narrower signal, or the sidebands of a carrier.
        return None if emission.sparse else identify_ook(emission, hints)

    # Frequency and envelope are not linear in the samples, so they need uniform ones.
    band = Band.around(emission.centre_hz, _KEYED_BAND_WIDTHS * emission.width_hz)
    if emission.kept_per_cycle(band.width_hz) < _MIN_KEPT_PER_CYCLE:
        return identify_staggered(emission, hints) or identify_linear(emission, hints)
    uniform = emission.rebuilt(band)
    envelope = Envelope.of(uniform)
    is_constant = envelope.is_constant
    keyed = (identify_fsk if is_constant else identify_ook)(uniform, hints)
    if keyed and keyed.is_locked and not _may_be_msk(keyed):
        return keyed
    staggered = identify_staggered(emission, hints)
    if staggered and staggered.is_locked:
        return staggered
    if keyed and keyed.is_locked:
        return keyed

    linear = identify_linear(emission, hints)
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
