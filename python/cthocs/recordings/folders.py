# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the recordings in a folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from .._notices import warn
from .file_meta import detached_header
from .file_names import AUDIO_SUFFIXES, TEXT_SUFFIXES, format_by_name
from .indexed_csv import holds_samples
from .reader import OPENERS_BY_SUFFIX
from .sigmf_metadata import DATA_SUFFIX, META_SUFFIX

_AMBIGUOUS_SUFFIXES = (".bin", ".iq", ".raw", ".dat")
_SUFFIXES = tuple(
    {*OPENERS_BY_SUFFIX, *AUDIO_SUFFIXES, *_AMBIGUOUS_SUFFIXES, META_SUFFIX, DATA_SUFFIX} - {".txt"}
)


def recordings_in(folder: str) -> Iterator[str]:
    """At any depth, in name order, each once. Hidden files and other kinds are passed over."""

    def complain(error: OSError) -> None:
        warn(f"{error.filename} was not searched: {error.strerror}")

    for parent, subfolders, names in os.walk(folder, onerror=complain):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        present = set(names)
        for name in sorted(names):
            path = Path(parent, name)
            if not _is_recording(path) or _is_named_by_another(path, present):
                continue
            is_table = path.suffix.lower() in TEXT_SUFFIXES and os.access(path, os.R_OK)
            if is_table and not holds_samples(path):
                warn(f"{path} does not look like a table of samples; passed over")
            else:
                yield os.path.join(parent, name)


def _is_recording(path: Path) -> bool:
    if path.name.startswith(".") or (path.exists() and not path.is_file()):
        return False
    return path.name.lower().endswith(_SUFFIXES) or bool(
        format_by_name(path) or detached_header(path)
    )


def _is_named_by_another(path: Path, present: set[str]) -> bool:
    """A dataset goes by its metadata, but a file with its annotations beside it by itself."""
    if path.suffix.lower() == META_SUFFIX:
        return path.stem in present and _is_recording(path.with_suffix(""))
    return path.suffix.lower() == DATA_SUFFIX and bool(
        {path.stem + META_SUFFIX, path.stem + META_SUFFIX.upper()} & present
    )
