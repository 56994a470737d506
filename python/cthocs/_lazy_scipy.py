# SPDX-License-Identifier: GPL-3.0-or-later
"""SciPy's slow packages, each imported on first use. SciPy does so itself only from 1.9 on."""

from importlib import import_module
from typing import Any

_PACKAGES = ("interpolate", "optimize", "signal", "sparse_linalg")


def __getattr__(name: str) -> Any:
    if name not in _PACKAGES:
        raise AttributeError(name)
    globals()[name] = import_module(f"scipy.{name.replace('_', '.')}")
    return globals()[name]
