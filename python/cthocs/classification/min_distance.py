# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's classifier: the class whose |C40| at four times the carrier is nearest."""

from collections.abc import Mapping

import numpy as np
from scipy.special import i0e

from .. import _native
from ..estimation.estimator import estimate
from ..theory.constellations import Points, rotational_symmetry, symbol_cumulant
from ..theory.predictions import PAPER_FALSE_ALARM_PROBABILITY
from ..theory.pulses import Pulse
from .decision import Decision, KeptSamples, Waveform


def c40_references(classes: Mapping[str, Points], pulse: Pulse, amplitude: float) -> list[float]:
    scale = amplitude**4 * abs(pulse.product_integral((0, 0, 0, 0)))
    return [scale * abs(symbol_cumulant(points, 4, 0)) for points in classes.values()]


def classify_by_min_distance(
    kept: KeptSamples,
    waveform: Waveform,
    classes: Mapping[str, Points],
    false_alarm_probability: float = PAPER_FALSE_ALARM_PROBABILITY,
) -> Decision:
    if waveform.amplitude is None:
        raise ValueError("the paper's method needs the amplitude")
    (window,) = estimate(
        kept.values,
        [(4, 0)],
        indices=kept.indices,
        sample_rate_hz=waveform.sample_rate_hz,
        symbol_rate_hz=waveform.symbol_rate_hz,
        carrier_hz=waveform.carrier_hz,
        false_alarm_probability=false_alarm_probability,
        odd_blocks=any(rotational_symmetry(points) % 2 for points in classes.values()),
    )
    c40 = window.orders[0]
    references = np.array(c40_references(classes, waveform.pulse, waveform.amplitude))
    feature = _native.c40_feature(c40.cumulants.cycle_hz, c40.gated_cumulants, waveform.carrier_hz)
    chosen = list(classes)[_native.nearest_reference(references, feature)]

    # The paper gives no confidence. The size of a noisy complex estimate has Rice's density.
    line = c40.cumulants.index(4 * waveform.carrier_hz)
    size = abs(c40.cumulants.values[line])
    variance = max(float(c40.cumulants.standard_errors[line]), 1e-6 * waveform.amplitude**4) ** 2
    log_weights = (
        np.log(i0e(2 * size * references / variance)) - (size - references) ** 2 / variance
    )
    return Decision.from_log_weights(dict(zip(classes, log_weights, strict=True)), chosen)
