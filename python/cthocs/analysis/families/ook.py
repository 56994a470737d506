# SPDX-License-Identifier: GPL-3.0-or-later
"""On-off keying, from the steps of |x|: two amplitudes, the lower of them off."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..._numerics import phasors, powers_of
from ..features.features import Features
from ..sync.slicer import MAX_SLOWER_CLOCK, MIN_OPENING, WIDE_OPEN, Levels, step_clocks
from .family import LIKELY, Answer, Hints, Hypothesis, Picture, Rejection, gathered

NAME = "on-off keying"
LABELS: tuple[str, ...] = ("ook",)

_HALF_WIDTH = 1.3  # In widths. It keeps the first sidelobes, and with them the pulses' edges.
_OFF_POWER = 0.1  # Of the mean. Gaussian samples are weaker than this for 9.5% of the time.
_MIN_OFF_SHARE = 0.14  # Half as much again as noise has.
_MIN_LINE_HEIGHT = 6.0  # In noise nothing is off for long, but the carrier still shows.
_MIN_DC_SHARE = 0.1  # Of the sidebands' power. So much is left at a duty cycle of a tenth.


def screen(features: Features, hints: Hints) -> int | Rejection:
    if (uniform := features.uniform) is None:
        return Rejection("too few samples were kept to follow its envelope")
    power = powers_of(uniform.channel.low_passed(_HALF_WIDTH * uniform.channel.width_hz))
    is_often_off = np.mean(power < _OFF_POWER * power.mean()) > _MIN_OFF_SHARE
    if is_often_off or uniform.channel.line_height > _MIN_LINE_HEIGHT or _may_be_at_dc(features):
        return LIKELY
    return Rejection("it is seldom off, and has no carrier")


def fit(features: Features, hints: Hints) -> Answer:
    assert features.uniform
    attempts = list(_attempts(features.uniform, hints, "ook"))
    if _may_be_at_dc(features):
        channel = features.channel
        turns = -channel.center_hz * channel.all_times_s
        samples = channel.samples + np.complex64(features.window.offset) * phasors(turns)
        restored = replace(features, channel=replace(channel, samples=samples))
        attempts += _attempts(restored, hints, "ook at 0 Hz")
    return gathered(attempts, "the steps of its envelope have no symbol rate")


def _may_be_at_dc(features: Features) -> bool:
    """At 0 Hz the front end takes the carrier out with the DC, and leaves what looks like BPSK."""
    channel = features.channel
    is_centred = abs(channel.center_hz) < 0.2 * channel.width_hz and not channel.sparse
    dc_power = abs(features.window.offset) ** 2
    return is_centred and channel.snr > 1 and dc_power > _MIN_DC_SHARE * channel.signal_power


def _attempts(features: Features, hints: Hints, model: str) -> Iterator[Hypothesis | Rejection]:
    channel = features.channel
    samples = channel.low_passed(_HALF_WIDTH * channel.width_hz)
    turns_per_sample = np.angle(np.vdot(samples[:-2], samples[2:])) / (4 * np.pi)
    samples = samples * phasors(-turns_per_sample * np.arange(len(samples)))

    for clock, rate in step_clocks(features, np.abs(samples), "steps of |x|", hints.allow_or_half):
        length = 2 * int(0.3 * channel.rate_hz / clock.rate_hz) + 1
        smooth = uniform_filter1d(samples, length)
        levels = Levels.fit(np.abs(clock.sample(smooth)), 2, clock.bursts)
        if levels.opening < MIN_OPENING:
            yield Rejection("its envelope does not have two levels")
            continue
        if levels.slower_clock > MAX_SLOWER_CLOCK:
            continue
        on, off = levels.values[levels.decided > 0], levels.values[levels.decided < 0]
        noise_power = channel.floor_density * channel.rate_hz / length
        steps = (clock.sample(samples, 0.15) * clock.sample(samples, -0.15).conj())[
            levels.decided > 0
        ]
        left_hz = float(np.angle(steps.sum())) / (2 * np.pi) * clock.rate_hz / 0.3
        yield Hypothesis(
            model,
            {"ook": 1},
            support=levels.support(rate) | {"steady_phase": abs(steps.sum()) / np.abs(steps).sum()},
            doubts=levels.doubts(np.abs(clock.sample(smooth, 0.5)))
            | {
                "off_power": np.mean(off**2) / np.mean(on**2),
                "off_power_over_noise": max(np.mean(off**2) - noise_power, 0) / np.mean(on**2),
                "on_scatter": on.std() / on.mean(),
            },
            offset_hz=turns_per_sample * channel.rate_hz + left_hz,
            bandwidth_hz=2 * clock.rate_hz,
            symbol_rate_hz=clock.rate_hz,
            own_lines_hz=clock.rate_hz,
            is_locked=levels.opening > WIDE_OPEN,
            is_resolved=True,
            has_carrier=True,
            picture=Picture(
                [rate.marked_spectrum()], levels=levels.values / on.mean(), level_name="amplitude"
            ),
        )
