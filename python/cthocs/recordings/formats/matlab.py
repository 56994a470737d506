# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB's .mat files. Version 7.3 is HDF5; SciPy loads the older ones, whole."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..options import ReadOptions
from ..recording import Recording, RecordingError
from ..stored_bytes import parsing
from .hdf5 import hdf5_variables
from .trial_load import load_after_trial
from .variables import open_variables


def open_mat(path: Path, options: ReadOptions) -> Recording:
    with parsing("a .mat file"):
        variables = _variables(path)
    return open_variables(variables, options, "a .mat file")


def _variables(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    def load() -> dict[str, Any]:
        with path.open("rb") as file, np.errstate(over="ignore"):
            return loadmat(file)

    try:
        found = load_after_trial(path, load)
    except MemoryError:
        raise RecordingError(
            "the file is damaged, or too large to load: save it with -v7.3"
        ) from None
    except NotImplementedError:
        return hdf5_variables(path)
    return dict(pair for name, value in found.items() for pair in _with_fields(name, value))


def _with_fields(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """An array, or all those in a struct."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _with_fields(f"{name}/{field}", value[field].ravel()[0])
    else:
        yield name, value
