# SPDX-License-Identifier: GPL-3.0-or-later
"""Goes through a window's humps, the most powerful first, and lists its signals."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .front_end.channel import Band
from .front_end.humps import Hump
from .front_end.sighting import Sighting
from .front_end.survey import Survey
from .options import AnalysisOptions
from .precedence import explains, listed
from .source import Source, examine
from .window import Window

_MAX_EMISSIONS = 32
_DYNAMIC_RANGE = 1e-5
_DC_CELLS = 8
_MAX_PEDESTALS = 4


class Search:
    """With `at_hz`, only the humps that hold one of those frequencies are examined.

    Attributes:
        examined: Every sighting, be there a source in it or not.
    """

    def __init__(
        self, window: Window, known: AnalysisOptions, at_hz: Sequence[float] | None = None
    ) -> None:
        self.window, self._known, self._at_hz = window, known, at_hz
        gamma = window.gamma if window.is_dense else 1.0
        self.survey = Survey(window.channel, not window.is_real, gamma)
        self._found: list[Source] = []
        self.examined: list[Sighting] = []
        if known.center_hz is None or known.bandwidth_hz is None:
            self._search()
        else:
            chosen = Band.around(known.center_hz, known.bandwidth_hz)
            self._examine(self.survey.sightings_within(chosen))
        self.sources = listed(self._found, window)

    def pedestals(self) -> Iterator[Sighting]:
        """Humps that a narrower signal stands on, and that were taken for its passband."""
        for hump in self.humps[:_MAX_PEDESTALS] if self._known.center_hz is None else ():
            is_seen = any(hump.band.is_like(seen.hump.band) for seen in self.examined)
            if not is_seen and any(s.band.share_in(hump.band) == 1 for s in self.sources):
                yield from self.survey.sightings(hump)

    @cached_property
    def humps(self) -> list[Hump]:
        """Those that suit what is known."""
        humps, carrier_hz = self.survey.humps, self._known.carrier_hz
        if carrier_hz is not None:
            humps = [hump for hump in humps if self._holds(hump.band.scaled(1.5), [carrier_hz])]
        if self._at_hz is not None:
            humps = [hump for hump in humps if self._holds(hump.band.scaled(1.5), self._at_hz)]
        return [hump for hump in humps if hump.power > _DYNAMIC_RANGE * humps[0].power]

    def _holds(self, band: Band, frequencies_hz: Sequence[float]) -> bool:
        aliases_hz = np.add.outer(frequencies_hz, self.window.channel.rate_hz * np.arange(-1, 2))
        return bool(band.holds(aliases_hz).any())

    def _search(self) -> None:
        for hump in self.humps:
            earlier = len(self._found)
            self._examine_unless_explained(hump, self._found)
            # Neighbours that share a symbol clock can rise and fall against each other too.
            if hump.parts and not any(
                s.finding.deviation_hz or s.has_constant_envelope for s in self._found[earlier:]
            ):
                for part in hump.parts:
                    self._examine_unless_explained(part, self._found[:earlier])
        if self._at_hz is not None or any(source.finding.is_named for source in self._found):
            return

        # A signal may be too weak or too wide to make a hump, and still have lines.
        guess, known = self.survey.best_guess(), self._known
        if known.symbol_rate_hz is not None:
            centre_hz = guess.band.centre_hz if known.carrier_hz is None else known.carrier_hz
            guess = replace(guess, band=Band.around(centre_hz, 1.1 * known.symbol_rate_hz))
        if not any(source.sighting.hump.band.is_like(guess.band) for source in self._found):
            self._examine(self.survey.sightings(guess, is_certain=True), is_guess=True)

    def _examine_unless_explained(self, hump: Hump, sources: list[Source]) -> None:
        if len(self.examined) < _MAX_EMISSIONS and not any(
            explains(source, hump, self.survey.spectrum) for source in sources
        ):
            self._examine(self.survey.sightings(hump))

    def _examine(self, sightings: Iterable[Sighting], is_guess: bool = False) -> None:
        for sighting in sightings:
            if not is_guess and any(sighting.repeats(other) for other in self.examined):
                continue
            self.examined.append(sighting)
            source = examine(sighting, self.window, self._known, is_guess=is_guess)
            if source and not self._is_receivers_dc(source):
                self._found.append(source)

    def _is_receivers_dc(self, source: Source) -> bool:
        """What is left of a DC offset that wanders, or that a burst has shifted."""
        return (
            source.finding.symbol_rate_hz is None
            and source.finding.bandwidth_hz < _DC_CELLS * self.survey.spectrum.step_hz
            and abs(source.carrier_hz) < source.emission.width_hz / 2
        )
