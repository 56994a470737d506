# SPDX-License-Identifier: GPL-3.0-or-later
"""Every family of modulations. Among those that screen a signal alike, the first is tried first."""

from . import fsk, given_waveform, offset, ook, tone
from .family import Family
from .linear import family as linear

FAMILIES: tuple[Family, ...] = (
    tone,
    ook,
    offset,
    fsk,
    linear,
    given_waveform,
)

# The first release's order stays, and each further family's labels follow it.
_RELEASED = "bpsk qpsk 8psk 16qam 64qam 256qam pi4dqpsk oqpsk msk 2fsk 4fsk ook 16apsk 32apsk tone"
LABELS = tuple(dict.fromkeys([*_RELEASED.split(), *(x for f in FAMILIES for x in f.LABELS)]))
