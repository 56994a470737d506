# SPDX-License-Identifier: GPL-3.0-or-later
"""Duplicate suppression: tells emitters from their own parts, their passband and their spurs."""

from enum import IntEnum

import numpy as np

from ..._numerics import wrapped
from ..detection.channel import Band, Channel
from ..detection.segments import Segment
from ..detection.spectrum import Spectrum
from ..detection.window import Window
from .emitter import Emitter

_INSIDE = 0.7  # The share of a band that must lie in another.
_SKIRT_MARGIN = 4.0  # An amplifier can raise the sidelobes by some 6 dB.
_SAME_CLOCK = 2e-3  # The error of a rate that was measured on a weak signal.

# How weak a spur is, against the signal that causes it.
_CLIPPING_PRODUCT = 0.15  # Hard limiting gives a ninth.
_MIRROR_IMAGE = 0.03  # An uncorrected receiver's I and Q are balanced to about -20 dB.
_REGROWTH = 0.01


class _Standing(IntEnum):
    UNNAMED = 0
    VAGUE = 1
    SOLID = 2
    OWNER = 3  # Each tone of FSK, on its own, is solid on-off keying.


def explains(emitter: Emitter, segment: Segment, spectrum: Spectrum) -> bool:
    """Whether a segment needs no analysis of its own."""
    seen = emitter.detection.segment
    if not emitter.is_named:
        # Two emitters together have no constant envelope.
        is_part = (
            segment.band.share_in(seen.band.scaled(2)) > _INSIDE
            and segment.band.width_hz < seen.band.width_hz
        )
        return (
            (is_part and emitter.has_constant_envelope)
            or segment.band.is_like(seen.band)
            or _is_ripple(segment, emitter)
        )
    if segment.band.share_in(emitter.band) > _INSIDE:
        # A poor fit may be one to the wrong band. So may one whose top is far from flat.
        is_peaked = (
            not emitter.fit.is_resolved and 0.15 < segment.band.width_hz / seen.band.width_hz < 0.5
        )
        return not (emitter.fit.is_distorted or is_peaked) or segment.power < 0.3 * seen.power
    if seen.band.share_in(segment.band) > _INSIDE:
        is_whole = emitter.is_clean and not emitter.fit.has_carrier
        return is_whole and segment.power < 3 * seen.power
    return _is_sidelobe(segment, emitter, spectrum)


def listed(found: list[Emitter], window: Window) -> list[Emitter]:
    kept: list[Emitter] = []
    found = [emitter for emitter in found if not _is_sum_of(emitter, found)]
    for emitter in sorted(found, key=_standing, reverse=True):
        if not any(_covers(other, emitter) for other in kept):
            kept.append(emitter)
    return [
        emitter
        for emitter in kept
        if not any(
            _is_line_of(emitter, other) or _is_spur_of(emitter, other, window)
            for other in kept
            if other is not emitter
        )
    ]


def _is_sum_of(wide: Emitter, others: list[Emitter]) -> bool:
    """Whether it has no name, and is only what many close signals look like from afar."""
    band = wide.detection.segment.band.scaled(1.2)
    parts = [x for x in others if x.is_named and x.band.share_in(band) > _INSIDE]
    energy = sum(part.power * part.detection.on_s for part in parts)
    is_sum = len(parts) > 3 and energy > _INSIDE * wide.power * wide.detection.on_s
    return is_sum and not wide.is_named and not wide.has_constant_envelope


def _standing(emitter: Emitter) -> tuple[_Standing, int, float]:
    """Of two in one band, the higher is the signal."""
    fit, segment = emitter.fit, emitter.detection.segment
    if fit.owns_band and fit.is_locked:
        return _Standing.OWNER, 0, emitter.power
    if not emitter.is_named:
        return _Standing.UNNAMED, 0, segment.band.width_hz
    is_solid = fit.owns_band or (fit.is_locked and not emitter.is_line)
    quality = -1 if fit.is_distorted else int(emitter.is_clean)
    return _Standing.SOLID if is_solid else _Standing.VAGUE, quality, segment.power


def _covers(emitter: Emitter, lesser: Emitter) -> bool:
    mine, theirs = emitter.detection.segment.band, lesser.detection.segment.band
    is_inside, is_around = theirs.share_in(mine) > _INSIDE, mine.share_in(theirs) > _INSIDE
    if is_around and not is_inside and emitter.is_named and not lesser.fit.is_locked:
        is_mere_passband = (
            emitter.is_clean or emitter.power > 0.3 * lesser.power or not lesser.is_man_made
        )
        return is_mere_passband and not _is_line_of(emitter, lesser)
    return (is_inside or is_around) and _is_on_with(lesser, emitter)


def _is_on_with(emitter: Emitter, other: Emitter) -> bool:
    return emitter.detection.share_of_time_in(other.detection) > 0.5


def _is_ripple(segment: Segment, emitter: Emitter) -> bool:
    """Whether it is a small part of a wide signal without a name, such as OFDM's subcarrier."""
    seen = emitter.detection.segment
    return (
        segment.band.share_in(seen.band.scaled(1.5)) > _INSIDE
        and segment.band.width_hz < seen.band.width_hz / 6
        and segment.top_density < 3 * seen.top_density
        and not emitter.is_named
        and emitter.is_man_made
    )


def _is_line_of(tone: Emitter, other: Emitter) -> bool:
    """Whether it is only the carrier of AM, one of the lines of FM, or a moment of speech."""
    wide = other.detection.segment.band
    if not tone.is_line or other.is_named or not wide.holds(tone.carrier_hz):
        return False
    is_centred = abs(tone.carrier_hz - wide.center_hz) < 0.03 * wide.width_hz
    is_brief = tone.detection.on_s < 0.2 * other.detection.on_s
    return is_centred or is_brief or (other.power > 2.5 * tone.power and other.is_man_made)


def _is_spur_of(spur: Emitter, emitter: Emitter, window: Window) -> bool:
    """Whether it is a piece of the other, or what an imperfect radio would make of that."""
    ratio, host = spur.power / emitter.power, emitter.detection.segment
    is_faint = spur.detection.segment.top_density < 3 * host.top_density and not spur.is_clean
    if ratio < 0.3 and is_faint and spur.detection.segment.band.share_in(host.band) > _INSIDE:
        return _is_on_with(spur, emitter)
    if not _is_on_with(spur, emitter):
        return False
    if _is_image_of(spur, emitter, window.channel):
        return True
    if ratio > _CLIPPING_PRODUCT:
        return False
    if window.is_clipped or _is_ripple(spur.detection.segment, emitter):
        return True
    rate_hz, own_rate_hz = emitter.fit.symbol_rate_hz, spur.fit.symbol_rate_hz
    if rate_hz and own_rate_hz and spur.fit.is_locked and not spur.fit.has_carrier:
        is_close = abs(spur.carrier_hz - emitter.carrier_hz) < 2.2 * rate_hz
        return is_close and ratio < _REGROWTH and abs(own_rate_hz / rate_hz - 1) < _SAME_CLOCK
    return _is_under_skirt(spur.detection.segment, emitter)


def _is_image_of(image: Emitter, emitter: Emitter, channel: Channel) -> bool:
    """Whether it is the mirror image that unequal I and Q make. Of two equals, the negative is."""
    band, ratio = emitter.band, image.power / emitter.power
    if abs(wrapped(image.carrier_hz + emitter.carrier_hz, channel.rate_hz)) > 0.1 * band.width_hz:
        return False
    if ratio < _MIRROR_IMAGE or emitter.is_line:  # Any two lines are coherent.
        return ratio < _MIRROR_IMAGE
    step_hz = channel.rate_hz / len(channel.bins)
    cells = np.arange(round(band.low_hz / step_hz), round(band.high_hz / step_hz) + 1)
    own, mirrored = (channel.bins.take(side * cells, mode="wrap") for side in (1, -1))
    is_coherent = abs(own @ mirrored) > 0.5 * np.linalg.norm(own) * np.linalg.norm(mirrored)
    return bool(is_coherent) and ratio * (0.9 if image.carrier_hz < 0 else 1 / 0.9) < 1


def _is_under_skirt(segment: Segment, emitter: Emitter) -> bool:
    """Whether it is no higher than a rectangular pulse's sidelobes would be."""
    width_hz = emitter.fit.symbol_rate_hz or emitter.detection.segment.band.width_hz
    distance_hz = abs(segment.band.center_hz - emitter.carrier_hz) - (emitter.fit.deviation_hz or 0)
    skirt = emitter.power * width_hz / (np.pi * max(distance_hz, width_hz)) ** 2
    return segment.power < 0.1 * emitter.power and segment.top_density < _SKIRT_MARGIN * skirt


def _is_sidelobe(segment: Segment, emitter: Emitter, spectrum: Spectrum) -> bool:
    """Sidelobes are narrow, and each has a higher one a symbol rate further in."""
    rate_hz, center_hz = emitter.fit.symbol_rate_hz, segment.band.center_hz
    if rate_hz is None or not _is_under_skirt(segment, emitter):
        return False
    further_in = Band.around(center_hz + np.sign(emitter.carrier_hz - center_hz) * rate_hz, rate_hz)
    inner = spectrum.density[further_in.holds(spectrum.frequencies_hz)]
    is_narrow = segment.band.width_hz < 0.8 * rate_hz + spectrum.step_hz
    return is_narrow and inner.max(initial=0) > segment.top_density
