# SPDX-License-Identifier: GPL-3.0-or-later
"""The pulse, amplitude and noise level, from the linear model's likelihood."""

import math

from ..classification.baseband import Baseband, LinearModel
from ..classification.decision import Waveform
from ..theory.pulses import Pulse
from .observation import Observation

_PULSES = (
    *(Pulse("rrc", roll_off) for roll_off in (0.1, 0.2, 0.35, 0.5, 0.75, 1.0)),
    *(Pulse("rc", roll_off) for roll_off in (0.15, 0.3, 0.6, 1.0)),
    Pulse("rect"),
)
_SYMBOLS_TO_COMPARE = 1024


def best_pulse(baseband: Baseband) -> Pulse:
    share = baseband.thinned(_SYMBOLS_TO_COMPARE)
    return max(_PULSES, key=lambda pulse: LinearModel(share, pulse, None).log_likelihood)


def in_band_snr_db(model: LinearModel, waveform: Waveform, observation: Observation) -> float:
    rate_share = waveform.symbol_rate_hz / waveform.sample_rate_hz
    noise_ratio = model.noise_ratio
    if observation.is_analytic:
        # The model spreads over the whole band what lies in half of it. It learns the level
        # from beside the signal, where dropped samples have partly filled the empty half.
        gamma = observation.gamma
        filled_share = max(1 - 2 * rate_share, 0.1) / max(1 - rate_share, 0.1)
        noise_ratio *= 2 / (1 - gamma + gamma * filled_share)
    band_share = min(1.0, waveform.pulse.bandwidth_symbol_rates * rate_share)
    return 10 * math.log10(waveform.pulse.energy / (noise_ratio * band_share))
