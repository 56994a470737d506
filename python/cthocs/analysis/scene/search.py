# SPDX-License-Identifier: GPL-3.0-or-later
"""Goes through a window's segments, the most powerful first, and lists its signals."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..detection.channel import Band
from ..detection.segments import Segment
from ..detection.detection import Detection
from ..detection.detector import WidebandDetector
from ..options import AnalysisOptions
from .duplicates import explains, listed
from .emitter import Emitter, examine
from ..detection.window import Window

_MAX_EMISSIONS = 32
_DYNAMIC_RANGE = 1e-5
_DC_CELLS = 8
_MAX_PEDESTALS = 4


class Search:
    """With `at_hz`, only the segments that hold one of those frequencies are examined.

    Attributes:
        examined: Every detection, be there an emitter in it or not.
    """

    def __init__(
        self, window: Window, options: AnalysisOptions, at_hz: Sequence[float] | None = None
    ) -> None:
        self.window, self._options, self._at_hz = window, options, at_hz
        gamma = window.gamma if window.is_dense else 1.0
        self.detector = WidebandDetector(window.channel, not window.is_real, gamma)
        self._found: list[Emitter] = []
        self.examined: list[Detection] = []
        if options.center_hz is None or options.bandwidth_hz is None:
            self._search()
        else:
            chosen = Band.around(options.center_hz, options.bandwidth_hz)
            self._examine(self.detector.detections_within(chosen))
        self.emitters = listed(self._found, window)

    def pedestals(self) -> Iterator[Detection]:
        """Segments that a narrower signal stands on, and that were taken for its passband."""
        for segment in self.segments[:_MAX_PEDESTALS] if self._options.center_hz is None else ():
            is_seen = any(segment.band.is_like(seen.segment.band) for seen in self.examined)
            if not is_seen and any(s.band.share_in(segment.band) == 1 for s in self.emitters):
                yield from self.detector.detections(segment)

    @cached_property
    def segments(self) -> list[Segment]:
        """Those that suit what is known."""
        segments, carrier_hz = self.detector.segments, self._options.carrier_hz
        if carrier_hz is not None:
            segments = [segment for segment in segments if self._holds(segment.band.scaled(1.5), [carrier_hz])]
        if self._at_hz is not None:
            segments = [segment for segment in segments if self._holds(segment.band.scaled(1.5), self._at_hz)]
        return [segment for segment in segments if segment.power > _DYNAMIC_RANGE * segments[0].power]

    def _holds(self, band: Band, frequencies_hz: Sequence[float]) -> bool:
        aliases_hz = np.add.outer(frequencies_hz, self.window.channel.rate_hz * np.arange(-1, 2))
        return bool(band.holds(aliases_hz).any())

    def _search(self) -> None:
        for segment in self.segments:
            earlier = len(self._found)
            self._examine_unless_explained(segment, self._found)
            # Neighbours that share a symbol clock can rise and fall against each other too.
            if segment.parts and not any(
                s.finding.deviation_hz or s.has_constant_envelope for s in self._found[earlier:]
            ):
                for part in segment.parts:
                    self._examine_unless_explained(part, self._found[:earlier])
        if self._at_hz is not None or any(emitter.finding.is_named for emitter in self._found):
            return

        # A signal may be too weak or too wide to make a segment, and still have lines.
        guess, options = self.detector.best_guess(), self._options
        if options.symbol_rate_hz is not None:
            center_hz = guess.band.center_hz if options.carrier_hz is None else options.carrier_hz
            guess = replace(guess, band=Band.around(center_hz, 1.1 * options.symbol_rate_hz))
        if not any(emitter.detection.segment.band.is_like(guess.band) for emitter in self._found):
            self._examine(self.detector.detections(guess, is_certain=True), is_guess=True)

    def _examine_unless_explained(self, segment: Segment, emitters: list[Emitter]) -> None:
        if len(self.examined) < _MAX_EMISSIONS and not any(
            explains(emitter, segment, self.detector.spectrum) for emitter in emitters
        ):
            self._examine(self.detector.detections(segment))

    def _examine(self, detections: Iterable[Detection], is_guess: bool = False) -> None:
        for detection in detections:
            if not is_guess and any(detection.repeats(other) for other in self.examined):
                continue
            self.examined.append(detection)
            emitter = examine(detection, self.window, self._options, is_guess=is_guess)
            if emitter and not self._is_receivers_dc(emitter):
                self._found.append(emitter)

    def _is_receivers_dc(self, emitter: Emitter) -> bool:
        """What is left of a DC offset that wanders, or that a burst has shifted."""
        return (
            emitter.finding.symbol_rate_hz is None
            and emitter.finding.bandwidth_hz < _DC_CELLS * self.detector.spectrum.step_hz
            and abs(emitter.carrier_hz) < emitter.channel.width_hz / 2
        )
