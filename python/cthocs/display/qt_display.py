# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that shows an analyzer's evidence in a Qt flowgraph."""

from typing import Any

from .. import _native

_WAITING_REPORTS = 256


class qt_display(_native.mailbox):
    """Draws the messages of an analyzer's `evidence` port, which go to the port of that name.

    The messages wait in a bounded mailbox until the GUI's thread fetches them, so a slow display
    misses some but never holds the stream back. Create it after the QApplication.
    """

    def __init__(
        self, title: str = "", *, refresh_s: float = 0.25, history_length: int = 300
    ) -> None:
        if not 0.01 <= refresh_s <= 3600:
            raise ValueError(f"refresh_s must be from 0.01 to 3600, not {refresh_s}")
        try:
            from .qt_window import EvidenceWindow  # Headless users need no Qt.
        except ImportError as error:
            raise ImportError(f"{error}: install python3-pyqt5 and python3-pyqtgraph") from None
        super().__init__("evidence", _WAITING_REPORTS)
        self._widget = EvidenceWindow(self.fetch, title, refresh_s, history_length)

    def widget(self) -> Any:
        """The QWidget, to be put in a layout."""
        return self._widget
