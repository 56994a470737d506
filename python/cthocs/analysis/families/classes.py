# SPDX-License-Identifier: GPL-3.0-or-later
"""The classes that the blind search knows, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...classification.decision import UNKNOWN, Classes, class_points
from ...theory.constellations import (
    MODULATIONS,
    PAPER_CLASSES,
    Points,
    apsk,
    constellation,
    cross_qam,
    psk,
)

LABELS = (
    *("bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam", "pi4dqpsk", "oqpsk", "msk"),
    *("2fsk", "4fsk", "ook", "16apsk", "32apsk", "tone"),
)

# Some labels are a constellation that turns at each symbol, by this share of a circle.
_TURNING = {"bpsk": [("msk", 1 / 4)], "qpsk": [("pi4dqpsk", 1 / 8)], "8psk": [("8psk", 1 / 16)]}

# The ring ratios of DVB-S2 depend on the code rate. These are the two ends of each range.
_VARIANTS = {
    "16apsk": [apsk(2.6), apsk(3.0)],
    "32apsk": [apsk(2.54, 4.33), apsk(2.78, 5.05)],
}
_EDGE_PRIOR = 0.1  # Of 8PSK that turns, as in GSM's EDGE.
_APSK_PRIOR = 0.3  # In noise they look like QAM, which is more common.

# Common constellations without a label. Without them, each would get its nearest class's name.
_UNNAMED = (
    psk(16),
    constellation([-3, -1, 1, 3]),
    constellation(np.add.outer([-3, -1, 1, 3], [-1j, 1j]).ravel()),
    cross_qam(32),
    cross_qam(128),
)
_UNNAMED_PRIOR = 0.02


@dataclass(frozen=True)
class Naming:
    label: str
    turn_per_symbol: float
    prior: float


@dataclass(frozen=True)
class SymbolSet:
    """A constellation, and what a signal that uses it is called."""

    points: tuple[complex, ...]
    namings: tuple[Naming, ...]

    @cached_property
    def least_distance(self) -> float:
        distances = np.abs(np.subtract.outer(self.points, self.points))
        return float(distances[distances > 1e-2].min(initial=2))


class Catalogue:
    """The classes that the user offers. Every other signal is `unknown`.

    Args:
        classes: Labels, or a mapping from the user's names to labels or lists of points.
    """

    def __init__(self, classes: Classes) -> None:
        if isinstance(classes, str):
            classes = [name.strip() for name in classes.split(",")]
        named = classes if isinstance(classes, Mapping) else {name: name for name in classes}
        if not named or UNKNOWN in named:
            raise ValueError(f"classes must hold at least one class, and none named {UNKNOWN!r}")
        self._names = {kind.lower(): name for name, kind in named.items() if isinstance(kind, str)}
        if strange := [kind for kind in self._names if kind not in LABELS]:
            raise ValueError(f"classes must be among {', '.join(LABELS)}, unlike {strange[0]!r}")
        own = {name: kind for name, kind in named.items() if not isinstance(kind, str)}
        self._own = class_points(own) if own else {}

    def name_of(self, label: str) -> str:
        return self._names.get(label, UNKNOWN)

    @property
    def constellations(self) -> dict[str, Points]:
        """The offered classes that are nothing but a constellation."""
        plain = {name: kind for kind, name in self._names.items() if kind in MODULATIONS}
        return {name: constellation(kind) for name, kind in plain.items()} | self._own

    @property
    def overlapping_constellations(self) -> dict[str, Points]:
        """Of all labels only the paper's four, as cumulants cannot tell the large ones apart."""
        if len(self._names) < len(LABELS):
            return self.constellations
        return {self._names[kind]: constellation(kind) for kind in PAPER_CLASSES} | self._own

    @cached_property
    def symbol_sets(self) -> list[SymbolSet]:
        """The smallest first."""
        sets = [_symbol_set(points, Naming(name, 0, 1)) for name, points in self._own.items()]
        for label in MODULATIONS:
            variants = _VARIANTS.get(label, [constellation(label)])
            turns = [(label, 0.0), *_TURNING.get(label, [])]
            namings = [self._naming(kind, turn, len(variants)) for kind, turn in turns]
            is_offered = any(naming.label != UNKNOWN for naming in namings)
            sets += [_symbol_set(p, *namings) for p in variants if is_offered or self._is_new(p)]
        unnamed = Naming(UNKNOWN, 0, _UNNAMED_PRIOR)
        sets += [_symbol_set(points, unnamed) for points in _UNNAMED if self._is_new(points)]
        return sorted(sets, key=lambda symbol_set: len(symbol_set.points))

    def _naming(self, label: str, turn: float, variant_count: int) -> Naming:
        name = self.name_of(label)
        prior = _UNNAMED_PRIOR if name == UNKNOWN else _APSK_PRIOR if label in _VARIANTS else 1
        if turn and label in MODULATIONS:
            prior *= _EDGE_PRIOR
        return Naming(name, turn, prior / variant_count)

    def _is_new(self, points: Points) -> bool:
        """Whether it differs from each of the user's, other than by a turn."""

        def distances(points: Points) -> np.ndarray:
            return np.sort(np.abs(np.subtract.outer(points, points)).ravel())

        return not any(
            len(own) == len(points) and np.allclose(distances(own), distances(points), atol=0.02)
            for own in self._own.values()
        )


def _symbol_set(points: Points, *namings: Naming) -> SymbolSet:
    return SymbolSet(tuple(points.tolist()), namings)
