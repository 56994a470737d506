# SPDX-License-Identifier: GPL-3.0-or-later
"""The constellations that compete for a linear modulation, as data."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..theory.constellations import (
    MODULATIONS,
    PAPER_CLASSES,
    Points,
    apsk,
    constellation,
    cross_qam,
    psk,
)
from .classes import Classes
from .decision import UNKNOWN

# Some labels are a constellation that rotates at each symbol, by this share of a circle.
_ROTATED = {"qpsk": [("pi4dqpsk", 1 / 8)], "8psk": [("8psk", 1 / 16)]}
CONSTELLATION_LABELS = (*MODULATIONS, "pi4dqpsk")

# The ring ratios of DVB-S2 depend on the code rate. These are the two ends of each range.
_VARIANTS = {
    "16apsk": [apsk(2.6), apsk(3.0)],
    "32apsk": [apsk(2.54, 4.33), apsk(2.78, 5.05)],
}
_EDGE_PRIOR = 0.1  # Of 8PSK that rotates, as in GSM's EDGE.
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


@lru_cache(maxsize=8)
def symbol_sets(classes: Classes) -> list[SymbolSet]:
    """The smallest first. Those that the user does not offer compete too, as rare ones."""

    def naming(label: str, turn: float, variant_count: int) -> Naming:
        prior = _APSK_PRIOR if label in _VARIANTS else 1.0
        prior = _UNNAMED_PRIOR if classes.name_of(label) == UNKNOWN else prior
        prior *= _EDGE_PRIOR if turn and label in MODULATIONS else 1
        return Naming(label, turn, prior / variant_count)

    def is_new(points: Points) -> bool:
        return not any(_is_rotation_of(points, own) for own in classes.own.values())

    sets = [_symbol_set(points, Naming(label, 0, 1)) for label, points in classes.own.items()]
    for label in MODULATIONS:
        variants = _VARIANTS.get(label, [constellation(label)])
        namings = [
            naming(*kind, len(variants)) for kind in [(label, 0.0), *_ROTATED.get(label, [])]
        ]
        is_offered = any(classes.name_of(each.label) != UNKNOWN for each in namings)
        sets += [_symbol_set(p, *namings) for p in variants if is_offered or is_new(p)]
    sets += [_symbol_set(p, Naming(UNKNOWN, 0, _UNNAMED_PRIOR)) for p in _UNNAMED if is_new(p)]
    return sorted(sets, key=lambda symbol_set: len(symbol_set.points))


def overlapping_sets(classes: Classes) -> list[SymbolSet]:
    """Of all labels only the paper's four, as a mixture hides what sets the others apart."""
    offered = classes.constellations
    labels = (*PAPER_CLASSES, *classes.own) if classes.offers_all else offered
    return [_symbol_set(offered[label], Naming(label, 0, 1)) for label in labels]


def _is_rotation_of(one: Points, other: Points) -> bool:
    own, others = (np.sort(np.abs(np.subtract.outer(p, p)).ravel()) for p in (one, other))
    return len(one) == len(other) and np.allclose(own, others, atol=0.02)


def _symbol_set(points: Points, *namings: Naming) -> SymbolSet:
    return SymbolSet(tuple(points.tolist()), namings)
