# SPDX-License-Identifier: GPL-3.0-or-later
"""The humps of one window, and the room that each has between its neighbours."""

from collections.abc import Iterator

import numpy as np

from .channel import Band, Channel
from .humps import Hump, broadest_hump, find_humps
from .joining import joined
from .sighting import Sighting, narrowest_hz, sightings
from .spectrum import Spectrum, power_of_two_near, survey_cell_count

# Against a hump's power.
_SIDELOBE_RATIO = 0.15
_HARMLESS_RATIO = 0.01


class Survey:
    """`humps` come with the most powerful first.

    Args:
        window: All samples, or the kept ones zero-filled and scaled up by 1 / γ.
        is_circular: Whether the passband's two ends meet.
        gamma: The share of `window` that the clock has yet to pick.
    """

    def __init__(self, window: Channel, is_circular: bool, gamma: float) -> None:
        cells = survey_cell_count(len(window.samples))
        self.spectrum = Spectrum.of(window, cells, favour_bursts=True, whole=True)
        if is_circular:
            self.spectrum = _opened_at_its_lowest(self.spectrum, window.rate_hz)
        self._window, self._is_circular, self._gamma = window, is_circular, gamma
        self.humps = joined(find_humps(self.spectrum), window)

    def best_guess(self) -> Hump:
        return broadest_hump(self.spectrum)

    def sightings(self, hump: Hump, *, is_certain: bool = False) -> Iterator[Sighting]:
        return sightings(
            self._window, hump, self._room_for(hump), self._gamma, is_certain=is_certain
        )

    def sightings_within(self, band: Band) -> Iterator[Sighting]:
        """Those in a band that the user chose."""
        if not self._room_round(band.centre_hz).holds(band.centre_hz):
            raise ValueError("a real-valued signal has no band with a negative centre")
        width_hz = max(1.3 * band.width_hz, 2 * narrowest_hz(self._window))
        room = Band.around(band.centre_hz, width_hz).within(self._room_round(band.centre_hz))
        channel = self._window.narrowed(room.centre_hz, room, room.width_hz)
        cells = power_of_two_near(len(channel.samples) ** 0.5, 16, 256)
        spectrum = Spectrum.of(channel, cells, favour_bursts=True)
        humps = [hump for hump in find_humps(spectrum) if hump.band.within(band).width_hz > 0]
        humps = joined(humps, self._window)
        hump = humps[0] if humps else broadest_hump(spectrum)
        return sightings(self._window, hump, room, self._gamma, is_certain=not humps)

    def _room_round(self, centre_hz: float) -> Band:
        window = self._window
        return Band.around(centre_hz, window.rate_hz) if self._is_circular else window.passband

    def _room_for(self, hump: Hump) -> Band:
        """The passband up to the valleys before any neighbour that is strong enough to matter."""
        room = self._room_round(hump.band.centre_hz)
        frequencies_hz, density = self.spectrum.frequencies_hz, self.spectrum.smoothed(3).density
        for other in self.humps:
            is_narrower = other.band.width_hz < 0.7 * hump.band.width_hz
            is_weak = (
                other.power < (_SIDELOBE_RATIO if is_narrower else _HARMLESS_RATIO) * hump.power
            )
            if is_weak or other.band.within(hump.band).width_hz > 0:
                continue
            low, high = sorted((hump.band, other.band), key=lambda band: band.low_hz)
            gap = Band(low.high_hz, high.low_hz).scaled(1.001)
            between = np.flatnonzero(gap.holds(frequencies_hz))
            valley_hz = gap.centre_hz
            if len(between):
                # A wide, flat valley is room in which to measure the noise.
                flat = between[density[between] <= 1.3 * density[between].min()]
                valley_hz = float(frequencies_hz[flat[-1 if low is hump.band else 0]])
            side = Band(-np.inf, valley_hz) if low is hump.band else Band(valley_hz, np.inf)
            room = room.within(side)
        return room


def _opened_at_its_lowest(spectrum: Spectrum, rate_hz: float) -> Spectrum:
    """Cut open where it is quiet, so that a band across half the rate stays in one piece."""
    smooth = spectrum.smoothed(max(1, len(spectrum.density) // 64)).density
    if max(smooth[0], smooth[-1]) < 1.5 * smooth.min():
        return spectrum
    cut = int(np.argmin(smooth))
    frequencies_hz = np.r_[spectrum.frequencies_hz[cut:] - rate_hz, spectrum.frequencies_hz[:cut]]
    return Spectrum(frequencies_hz, np.roll(spectrum.density, -cut), spectrum.looks)
