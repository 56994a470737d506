# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator as a block."""

from typing import Any

from .. import _native
from ..theory.constellations import Modulation
from ..theory.signal_model import SignalModel
from .streams import Adjustable


class signal_source(_native.signal_source):
    """An endless, unthrottled stream of `SignalModel(modulation, **model)`."""

    def __init__(self, modulation: Modulation = "qpsk", **model: Any) -> None:
        first = SignalModel(modulation, **model)
        super().__init__(first.native())
        self._model = Adjustable(first)

    def set_model(self, **changes: Any) -> None:
        """Changes any of the model's fields together. Any thread may call it."""
        self._model.change(lambda new: self._set_model(new.native()), **changes)
