# SPDX-License-Identifier: GPL-3.0-or-later
"""Guards against libraries that trust the sizes and type codes in a file."""

import resource
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..._parallel import crashes

Loaded = TypeVar("Loaded")

# Processor time. It is ample even for a file that is compressed a thousandfold.
_LEAST_TIME_S, _BYTES_PER_SECOND = 2, 10**5


def load_after_trial(path: Path, load: Callable[[], Loaded]) -> Loaded:
    """Runs `load` here only if a copy of this process has survived it, in good time."""
    limit_s = _LEAST_TIME_S + path.stat().st_size // _BYTES_PER_SECOND

    def trial() -> None:
        _, hard_limit_s = resource.getrlimit(resource.RLIMIT_CPU)
        if hard_limit_s == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_CPU, (limit_s, limit_s))
        load()

    if crashes(trial):
        raise ValueError("it crashes or stalls the library that reads it")
    return load()
