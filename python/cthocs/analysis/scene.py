# SPDX-License-Identifier: GPL-3.0-or-later
"""A window's signals: those of the search, and those that a tone or another signal has hidden."""

from .options import AnalysisOptions
from .overlap.resolving import resolved
from .search import Search
from .under_tones import with_signals_under_tones
from .window import Window


class Scene:
    """`sources` are the window's signals, the strongest first."""

    def __init__(self, window: Window, known: AnalysisOptions) -> None:
        search = Search(window, known)
        sources = with_signals_under_tones(search, known)
        if known.max_signals > 1:
            sources = resolved(sources, [*search.examined, *search.pedestals()], window, known)
        self.window, self.survey = window, search.survey
        self.sources = sorted(sources, key=lambda source: -source.power)
