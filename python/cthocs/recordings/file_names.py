# SPDX-License-Identifier: GPL-3.0-or-later
"""What a file's name says about its samples."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from .options import ReadOptions

_SUFFIXES_BY_FORMAT = {
    "cf32": "cf32 cfile fc32 complex c64",
    "cf64": "cf64 fc64",
    "cs32": "cs32 sc32 ci32",
    "cs16": "cs16 sc16 ci16 c16 complex32s",
    "cu16": "cu16 complex32u",
    "cs8": "cs8 sc8 ci8 complex16s",
    "cu8": "cu8 uc8 complex16u",
    "f32": "f32",
    "f64": "f64",
    "s16": "s16",
    "s8": "s8",
    "u8": "u8",
}
RAW_SUFFIXES = {
    f".{suffix}": name
    for name, suffixes in _SUFFIXES_BY_FORMAT.items()
    for suffix in suffixes.split()
}
AUDIO_SUFFIXES = (
    ".wav",
    ".wave",
    ".rf64",
    ".w64",
    ".flac",
    ".ogg",
    ".oga",
    ".opus",
    ".mp3",
    ".aiff",
)
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")

_NUMBER = r"\d+(?:\.\d+)?"
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(?P<frequency>\d+)_(?P<rate>\d+)_fc", re.IGNORECASE)
_NAMINGS = (
    _GQRX,
    # rtl_433. A lone number such as 8k may as well be a symbol rate.
    re.compile(rf"(?:^|_)(?P<frequency>{_NUMBER}M)(?:Hz)?_(?P<rate>{_NUMBER}k)(?:sps)?(?:$|[_.])"),
    # Universal Radio Hacker, whose decimal mark is an underscore.
    re.compile(r"-(?P<frequency>\d+(?:_\d+)?[KMG]?)Hz-(?P<rate>\d+(?:_\d+)?[KMG]?)Sps"),
    # SDR#, and the programs that name their files likewise.
    re.compile(
        r"(?:SDRSharp|HDSDR|SDRuno|baseband)(?:_\d+Z?)*_(?P<frequency>\d+k?)Hz", re.IGNORECASE
    ),
)
_PREFIXES = {"K": 10**3, "M": 10**6, "G": 10**9}


def format_by_name(path: Path) -> str | None:
    is_gqrx = path.suffix.lower() == ".raw" and _GQRX.search(path.stem)
    return "cf32" if is_gqrx else RAW_SUFFIXES.get(path.suffix.lower())


def with_name_hints(options: ReadOptions, path: Path) -> ReadOptions:
    """Fills in the centre frequency, and the sample rate, where the user gave none."""
    match = next(filter(None, (naming.search(path.stem) for naming in _NAMINGS)), None)
    hints_hz = {key: _hertz(text) for key, text in match.groupdict().items()} if match else {}
    if options.frequency_hz is None:
        options = replace(options, frequency_hz=hints_hz.get("frequency"))
    if options.sample_rate_hz is None:
        options = replace(options, sample_rate_hz=hints_hz.get("rate") or None)
    return options


def _hertz(text: str) -> float:
    factor = _PREFIXES.get(text[-1].upper(), 1)
    return float(Decimal(text.rstrip("kKMG").replace("_", ".")) * factor)
