# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives scikit-build-core the wheel's dependencies, with NumPy held at the one that is there.

GNU Radio works only with the NumPy that it was built for. Without this pin, pip would put a newer
one in front of that whenever SciPy or matplotlib is missing.
"""

import subprocess
import sys
from typing import Any


def dynamic_metadata(field: str, settings: dict[str, Any], *_: Any) -> list[str]:
    # -E undoes pip's isolation of the build, which hides the system's packages.
    asked = [sys.executable, "-E", "-c", "import numpy; print(numpy.__version__)"]
    version = subprocess.run(asked, capture_output=True, text=True, check=False).stdout.strip()
    series = ".".join(version.split(".")[:2])
    return [f"numpy=={series}.*" if version else "numpy", *settings["others"]]
