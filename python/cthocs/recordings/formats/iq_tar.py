# SPDX-License-Identifier: GPL-3.0-or-later
"""Rohde & Schwarz .iq.tar files: a tar archive of the samples and their description in XML."""

import tarfile
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

import numpy as np

from ..._notices import warn
from ..options import ReadOptions
from ..recording import Capture, Recording, RecordingError, UniformRecording, change_reading
from ..sample_types import Items, SampleType
from ..stated_settings import settings_in
from ..stored_bytes import StoredBytes, parsing
from .raw import join_runs

_PARTS = {"int8": "i1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}
_MAX_XML_BYTES = 2**24


def open_iq_tar(path: Path, options: ReadOptions) -> Recording:
    with parsing("an .iq.tar file"), tarfile.open(path) as archive:
        members = {PurePosixPath(m.name).name: m for m in archive if m.isfile()}
        members = {name: member for name, member in members.items() if not name.startswith("._")}
        descriptions = [m for name, m in members.items() if name.lower().endswith(".xml")]
        if len(descriptions) != 1:
            raise RecordingError(f"an .iq.tar file needs one XML file, not {len(descriptions)}")
        fields = _fields(StoredBytes.in_tar(path, archive, descriptions[0]))
        data = StoredBytes.in_tar(path, archive, _data_member(members, fields))
        form, part = fields.get("Format", "complex"), fields.get("DataType", "float32")
        if form not in ("complex", "real", "polar") or part not in _PARTS:
            raise RecordingError(f"samples of format {form!r} and type {part!r} cannot be read")
        channels, claimed = int(fields.get("NumberOfChannels", 1)), int(fields["Samples"])
        volts = float(fields.get("ScalingFactor", 1))
        if channels < 1 or not 0 < volts < 1e20:
            raise ValueError("NumberOfChannels and ScalingFactor must be above 0")

    stored_type = SampleType.of(_PARTS[part], form == "real")
    data = data.part(0, claimed * channels * stored_type.size_bytes)
    length, read_items = join_runs([data], stored_type, channels, options.channel_of(channels))
    if length < claimed:
        warn(f"the header claims {claimed} samples; reading the {length} that are there")
    stated = settings_in(fields.items())
    captures = [Capture(range(length), stated.frequency_hz)]
    recording = UniformRecording(options.rate_hz(stated.rate_hz), stored_type, captures, read_items)

    def in_volts(items: Items) -> Items:
        with np.errstate(over="ignore", invalid="ignore"):
            values = items.astype(float)
            if form == "polar":
                values = values[:, :1] * np.c_[np.cos(values[:, 1]), np.sin(values[:, 1])]
            return (values * volts).astype(np.float32)

    if form == "polar" or "ScalingFactor" in fields:
        change_reading(
            recording,
            SampleType.of("<f4", form == "real"),
            lambda read: lambda start, count: in_volts(read(start, count)),
        )
    return recording


def _fields(xml: StoredBytes) -> dict[str, str]:
    """The text of each element, at any depth: instruments put the tuning in different places."""
    fields: dict[str, str] = {}
    root = ElementTree.fromstring(xml.read(0, _MAX_XML_BYTES))
    for element in (*root, *root.iter()):
        if text := (element.text or "").strip():
            fields.setdefault(element.get("name") or element.tag.rpartition("}")[2], text)
    return fields


def _data_member(members: dict[str, tarfile.TarInfo], fields: dict[str, str]) -> tarfile.TarInfo:
    if named := members.get(fields.get("DataFilename", "")):
        return named
    others = [m for name, m in members.items() if not name.lower().endswith((".xml", ".xslt"))]
    if len(others) != 1:
        raise RecordingError("the archive lacks the file of samples that its XML file names")
    return others[0]
