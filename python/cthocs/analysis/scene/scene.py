# SPDX-License-Identifier: GPL-3.0-or-later
"""A window's signals: those of the search, and those that a tone or another signal has hidden."""

from ..options import AnalysisOptions
from .cochannel.resolving import resolved
from .search import Search
from .tone_excision import with_signals_under_tones
from ..detection.window import Window


class Scene:
    """`emitters` are the window's signals, the strongest first."""

    def __init__(self, window: Window, options: AnalysisOptions) -> None:
        search = Search(window, options)
        emitters = with_signals_under_tones(search, options)
        if options.max_signals > 1:
            emitters = resolved(emitters, [*search.examined, *search.pedestals()], window, options)
        self.window, self.detector = window, search.detector
        self.emitters = sorted(emitters, key=lambda emitter: -emitter.power)
