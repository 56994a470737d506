# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells signals from their own parts, from the passband under them, and from their ghosts."""

from enum import IntEnum

import numpy as np

from .front_end.channel import Band, wrapped
from .front_end.humps import Hump
from .front_end.spectrum import Spectrum
from .source import Source
from .window import Window

_INSIDE = 0.7  # The share of a band that must lie in another.
_SKIRT_MARGIN = 4.0
_SAME_CLOCK = 2e-3

# How weak a ghost is, against the signal that causes it.
_CLIPPING_PRODUCT = 0.15
_MIRROR_IMAGE = 0.03
_REGROWTH = 0.01


class _Standing(IntEnum):
    UNNAMED = 0
    VAGUE = 1
    SOLID = 2
    FREQUENCY_KEYED = 3  # Each of its tones, on its own, is solid on-off keying.


def explains(source: Source, hump: Hump, spectrum: Spectrum) -> bool:
    """Whether a hump needs no analysis of its own."""
    seen = source.sighting.hump
    if not source.finding.is_named:
        # Two emitters together have no constant envelope.
        is_part = (
            hump.band.share_in(seen.band.scaled(2)) > _INSIDE
            and hump.band.width_hz < seen.band.width_hz
        )
        return (
            (is_part and source.has_constant_envelope)
            or hump.band.is_like(seen.band)
            or _is_ripple(hump, source)
        )
    if hump.band.share_in(source.band) > _INSIDE:
        # A poor fit may be one to the wrong band. So may one whose top is far from flat.
        is_linear = source.finding.symbols is not None and not source.finding.is_staggered
        is_peaked = is_linear and 0.15 < hump.band.width_hz / seen.band.width_hz < 0.5
        return not (source.finding.is_distorted or is_peaked) or hump.power < 0.3 * seen.power
    if seen.band.share_in(hump.band) > _INSIDE:
        is_whole = source.is_clean and not source.finding.is_bare_carrier
        return is_whole and hump.power < 3 * seen.power
    return _is_sidelobe(hump, source, spectrum)


def listed(found: list[Source], window: Window) -> list[Source]:
    kept: list[Source] = []
    for source in sorted(found, key=_standing, reverse=True):
        if not any(_covers(other, source) for other in kept):
            kept.append(source)
    return [
        source
        for source in kept
        if not any(
            _is_line_of(source, other) or _is_ghost_of(source, other, window)
            for other in kept
            if other is not source
        )
    ]


def _standing(source: Source) -> tuple[_Standing, int, float]:
    """Of two in one band, the higher is the signal."""
    finding, hump = source.finding, source.sighting.hump
    has_tones = finding.deviation_hz is not None or (finding.is_staggered and source.is_clean)
    if has_tones and finding.is_locked:
        return _Standing.FREQUENCY_KEYED, 0, source.power
    if not finding.is_named:
        return _Standing.UNNAMED, 0, hump.band.width_hz
    is_solid = has_tones or (finding.is_locked and not source.is_tone)
    quality = -1 if finding.is_distorted else int(source.is_clean)
    return _Standing.SOLID if is_solid else _Standing.VAGUE, quality, hump.power


def _covers(source: Source, lesser: Source) -> bool:
    mine, theirs = source.sighting.hump.band, lesser.sighting.hump.band
    is_inside, is_around = theirs.share_in(mine) > _INSIDE, mine.share_in(theirs) > _INSIDE
    if is_around and not is_inside and source.finding.is_named and not lesser.finding.is_locked:
        is_mere_passband = (
            source.is_clean or source.power > 0.3 * lesser.power or not lesser.is_man_made
        )
        return is_mere_passband and not _is_line_of(source, lesser)
    return (is_inside or is_around) and _is_on_with(lesser, source)


def _is_on_with(source: Source, other: Source) -> bool:
    return source.sighting.share_of_time_in(other.sighting) > 0.5


def _is_ripple(hump: Hump, source: Source) -> bool:
    """Whether it is a small part of a wide signal without a name, such as OFDM's subcarrier."""
    seen = source.sighting.hump
    return (
        hump.band.share_in(seen.band.scaled(1.5)) > _INSIDE
        and hump.band.width_hz < seen.band.width_hz / 6
        and hump.top_density < 3 * seen.top_density
        and not source.finding.is_named
        and source.is_man_made
    )


def _is_line_of(tone: Source, other: Source) -> bool:
    """Whether it is only the carrier of AM, one of the lines of FM, or a moment of speech."""
    wide = other.sighting.hump.band
    if not tone.is_tone or other.finding.is_named or not wide.holds(tone.carrier_hz):
        return False
    is_centred = abs(tone.carrier_hz - wide.centre_hz) < 0.03 * wide.width_hz
    is_brief = tone.sighting.on_s < 0.2 * other.sighting.on_s
    return is_centred or is_brief or (other.power > 2.5 * tone.power and other.is_man_made)


def _is_ghost_of(ghost: Source, source: Source, window: Window) -> bool:
    """Whether it is a piece of the other, or what an imperfect radio would make of that."""
    ratio, host = ghost.power / source.power, source.sighting.hump
    is_faint = ghost.sighting.hump.top_density < 3 * host.top_density and not ghost.is_clean
    if ratio < 0.3 and is_faint and ghost.sighting.hump.band.share_in(host.band) > _INSIDE:
        return _is_on_with(ghost, source)
    if ratio > _CLIPPING_PRODUCT or not _is_on_with(ghost, source):
        return False
    band = source.band
    off_mirror_hz = wrapped(ghost.carrier_hz + source.carrier_hz, window.channel.rate_hz)
    is_mirrored = abs(off_mirror_hz) < 0.1 * band.width_hz
    if (
        window.is_clipped
        or (is_mirrored and ratio < _MIRROR_IMAGE)
        or _is_ripple(ghost.sighting.hump, source)
    ):
        return True
    rate_hz, own_rate_hz = source.finding.symbol_rate_hz, ghost.finding.symbol_rate_hz
    if rate_hz and own_rate_hz and ghost.finding.is_locked and not ghost.finding.is_bare_carrier:
        is_close = abs(ghost.carrier_hz - source.carrier_hz) < 2.2 * rate_hz
        return is_close and ratio < _REGROWTH and abs(own_rate_hz / rate_hz - 1) < _SAME_CLOCK
    return _is_under_skirt(ghost.sighting.hump, source)


def _is_under_skirt(hump: Hump, source: Source) -> bool:
    """Whether it is no higher than a rectangular pulse's sidelobes would be."""
    width_hz = source.finding.symbol_rate_hz or source.sighting.hump.band.width_hz
    distance_hz = abs(hump.band.centre_hz - source.carrier_hz) - (source.finding.deviation_hz or 0)
    skirt = source.power * width_hz / (np.pi * max(distance_hz, width_hz)) ** 2
    return hump.power < 0.1 * source.power and hump.top_density < _SKIRT_MARGIN * skirt


def _is_sidelobe(hump: Hump, source: Source, spectrum: Spectrum) -> bool:
    """Sidelobes are narrow, and each has a higher one a symbol rate further in."""
    rate_hz, centre_hz = source.finding.symbol_rate_hz, hump.band.centre_hz
    if rate_hz is None or not _is_under_skirt(hump, source):
        return False
    further_in = Band.around(centre_hz + np.sign(source.carrier_hz - centre_hz) * rate_hz, rate_hz)
    inner = spectrum.density[further_in.holds(spectrum.frequencies_hz)]
    is_narrow = hump.band.width_hz < 0.8 * rate_hz + spectrum.step_hz
    return is_narrow and inner.max(initial=0) > hump.top_density
