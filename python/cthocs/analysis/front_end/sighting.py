# SPDX-License-Identifier: GPL-3.0-or-later
"""From a hump to its emissions: the band, then its bursts, then the band while they last."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .bursts import MIN_BURST_TIME, group_bursts
from .channel import Band, Channel
from .damage import FADE_SHARE
from .emission import Emission
from .humps import Hump, find_humps
from .spectrum import Floats, Spectrum, power_of_two_near

# In widths of the hump.
_SEARCH_PASSBAND = 4.0
_FINAL_PASSBAND = 3.0
_FINAL_RATE = 5.0  # At which the fourth power of the band does not alias.

# How many symbols, roughly, are analysed at these SNRs. More would only take longer.
_SNRS_DB, _CYCLES = (14, 20), (26_000, 8000)
_MAX_BURSTS = 256
_MAX_GROUPS = 4
_MIN_CYCLES = 4 * MIN_BURST_TIME  # No band is taken as narrower than this many over the window.
_MIN_CELLS = 4
_ZOOM = 2.5
_LINE_CELLS = 4.5


@dataclass(frozen=True, eq=False)
class Sighting:
    """An emission, the hump that it makes while it is on, and each burst's start and end."""

    emission: Emission
    hump: Hump
    bursts_s: Floats

    @property
    def on_s(self) -> float:
        return float(np.diff(self.bursts_s).sum())

    def repeats(self, other: "Sighting") -> bool:
        band, others = self.hump.band, other.hump.band
        shares = (
            band.share_in(others),
            others.share_in(band),
            self.share_of_time_in(other),
            other.share_of_time_in(self),
        )
        return min(shares) > 0.85

    def share_of_time_in(self, other: "Sighting") -> float:
        return _share_of_time(self.bursts_s, other.bursts_s)


def narrowest_hz(window: Channel) -> float:
    return _MIN_CYCLES * window.rate_hz / len(window.samples)


def sightings(
    window: Channel,
    hump: Hump,
    room: Band,
    gamma: float,
    *,
    is_certain: bool,
    during_s: Floats | None = None,
) -> Iterator[Sighting]:
    """One for each group of bursts that has a hump here; `is_certain` spares the first that test.

    `room` is the band that no neighbour takes. The clock will keep `gamma` of these samples.
    """
    duration_s = len(window.samples) / window.rate_hz
    min_width_hz = narrowest_hz(window)
    band = Band.around(hump.band.centre_hz, max(hump.band.width_hz, min_width_hz))
    wide = window.narrowed(
        band.centre_hz, band.scaled(_SEARCH_PASSBAND).within(room), 2 * band.width_hz
    )
    core = band.scaled(1.5).within(room)
    tight = wide if core == wide.passband else wide.narrowed(band.centre_hz, core, wide.rate_hz)
    snr_db = 10 * np.log10(gamma * hump.top_density / hump.base_density)
    cycles = float(np.interp(snr_db, _SNRS_DB, _CYCLES))
    fade = round(FADE_SHARE * len(wide.samples))
    tight = replace(tight, samples=tight.samples[fade : len(wide.samples) - fade])
    for group in group_bursts(tight, band.width_hz)[:_MAX_GROUPS]:
        ends = np.array([(burst.start, burst.stop) for burst in group.bursts])
        bursts_s = np.where(ends == 0, 0, (ends + fade) / wide.rate_hz)
        bursts_s[ends == len(tight.samples)] = duration_s
        if during_s is not None and _share_of_time(bursts_s, during_s) == 0:
            continue
        bursts = _affordable(
            [range(*pair) for pair in ends + fade], wide.rate_hz / band.width_hz, cycles
        )
        gated = replace(wide, samples=_end_to_end(wide, bursts))
        seen = _hump_of(gated, hump, band) or (hump if is_certain else None)
        if seen and band.width_hz > _ZOOM * max(seen.band.width_hz, min_width_hz):
            yield from sightings(
                window, seen, room, gamma, is_certain=is_certain, during_s=bursts_s
            )
        elif seen:
            emission = _emission(gated, bursts, seen.band, band.width_hz / _ZOOM)
            if len(emission.spectrum.density) >= _MIN_CELLS:
                yield Sighting(emission, seen, bursts_s)
        is_certain = False


def _share_of_time(bursts_s: Floats, others_s: Floats) -> float:
    on_so_far_s = np.cumsum(np.diff(others_s, prepend=others_s[:, :1]))
    shared_s = np.diff(np.interp(bursts_s, others_s.ravel(), on_so_far_s))
    return float(shared_s.sum() / np.diff(bursts_s).sum())


def _affordable(bursts: list[range], samples_per_cycle: float, cycles: float) -> list[range]:
    """The longest bursts, or the middle of one, up to the length that is analysed."""
    budget = int(cycles * samples_per_cycle)
    chosen = []
    for burst in sorted(bursts, key=len, reverse=True)[:_MAX_BURSTS]:
        if budget < MIN_BURST_TIME * samples_per_cycle:
            break
        chosen.append(burst[max(0, len(burst) - budget) // 2 :][:budget])
        budget -= len(chosen[-1])
    return sorted(chosen, key=lambda burst: burst.start)


def _end_to_end(channel: Channel, bursts: list[range]) -> np.ndarray:
    return np.concatenate([channel.samples[burst.start : burst.stop] for burst in bursts])


def _hump_of(gated: Channel, sought: Hump, band: Band) -> Hump | None:
    """The hump that these bursts make in about this band, if they make one."""
    spectrum = Spectrum.of(gated, power_of_two_near(len(gated.samples) / 16, 16, 128))
    if len(spectrum.density) < 3:
        return None
    near = [
        hump
        for hump in find_humps(spectrum)
        if hump.band.share_in(band.scaled(2)) > 0.7 and hump.band.within(band).width_hz > 0
    ]
    if not near:
        return None
    if sought.parts:
        return sought
    if alike := [hump for hump in near if hump.band.is_like(band)]:
        return alike[0]
    first = near[0]
    peers = [first.band] + [
        hump.band
        for hump in near
        if hump.power > 0.1 * first.power and hump.band.within(first.band).width_hz < 0
    ]
    spanned = Band(min(peer.low_hz for peer in peers), max(peer.high_hz for peer in peers))
    if len(peers) > 1 and band.share_in(spanned) > 0.6:
        return sought
    if first.band.width_hz < _LINE_CELLS * spectrum.step_hz:
        sidebands = (hump for hump in near[1:] if first.band.share_in(hump.band) == 1)
        return next((hump for hump in sidebands if hump.power > 0.02 * first.power), first)
    return first


def _emission(gated: Channel, bursts: list[range], band: Band, min_width_hz: float) -> Emission:
    band = Band.around(band.centre_hz, max(band.width_hz, min_width_hz))
    passband = band.scaled(_FINAL_PASSBAND).within(gated.passband)
    final = gated.narrowed(band.centre_hz, passband, _FINAL_RATE * band.width_hz)
    ends = np.cumsum([0, *map(len, bursts)])
    edges = np.rint(ends * len(final.samples) / ends[-1]).astype(np.int64)
    starts = np.array([burst.start for burst in bursts])
    starts_s = (starts - ends[:-1]) / gated.rate_hz + edges[:-1] / final.rate_hz
    return Emission(
        final.samples,
        final.rate_hz,
        final.centre_hz,
        passband,
        band.width_hz,
        edges,
        starts_s,
        images=final.images,
    )
