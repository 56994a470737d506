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
_MIN_KEPT_PER_CYCLE = 1.1


def identify(emission: Emission, hints: Hints) -> Finding | None:
    """None if the emission shows no family's lines."""
    sweep_hz = centroid_drift_hz(emission)
    if not emission.sparse and Envelope.of(emission).is_gaussian:
        # Of all classes only on-off keying has no C42.
        return _without_drift(emission, sweep_hz, hints, identify_ook)
    first = _without_drift(emission, sweep_hz, hints, _identify_steady)
    if first and first.is_named and first.is_locked:
        return first
    wander_hz = ridge_drift_hz(emission if sweep_hz is None else emission.without_drift(sweep_hz))
    if wander_hz is None:
        return first
    second = _without_drift(
        emission, wander_hz + (0 if sweep_hz is None else sweep_hz), hints, _identify_steady
    )
    return second if second and (second.is_locked or second.levels is not None) else first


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

    # Frequency and envelope are not linear in the samples, so they need uniform ones.
    band = Band.around(emission.centre_hz, _KEYED_BAND_WIDTHS * emission.width_hz)
    if emission.kept_per_cycle(band.width_hz) < _MIN_KEPT_PER_CYCLE:
        return identify_staggered(emission, hints) or identify_linear(emission, hints)
    uniform = emission.rebuilt(band)
    is_constant = Envelope.of(uniform).is_constant
    keyed = (identify_fsk if is_constant else identify_ook)(uniform, hints)
    if keyed and keyed.is_locked and not _may_be_msk(keyed):
        return keyed
    staggered = identify_staggered(emission, hints)
    if staggered and staggered.is_locked:
        return staggered
    if keyed and keyed.is_locked:
        return keyed

    linear = identify_linear(emission, hints)
    is_linear = linear is not None and linear.is_locked and linear.is_named
    if not is_constant and (not is_linear or (linear and linear.is_distorted)):
        # Multipath or a tight filter gives FSK an envelope. It must then be beyond doubt.
        fsk = identify_fsk(uniform, hints)
        if fsk and (fsk.is_locked or (not is_linear and fsk.decision.confidence > 0.95)):
            return fsk
    return linear if is_linear else keyed or staggered or linear


def _may_be_msk(keyed: Finding) -> bool:
    assert keyed.symbol_rate_hz
    return 0.15 < (keyed.deviation_hz or 0) / keyed.symbol_rate_hz < 0.3
