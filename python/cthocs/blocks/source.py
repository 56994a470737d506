# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator as a block."""

from typing import Any

from .. import _native
from ..theory.constellations import Modulation
from ..theory.signal_model import SignalModel


class signal_source(_native.signal_source):
    """An endless, unthrottled stream of `SignalModel(modulation, **model)`."""

    def __init__(self, modulation: Modulation = "qpsk", **model: Any) -> None:
        super().__init__(SignalModel(modulation, **model).native())
