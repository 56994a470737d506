# SPDX-License-Identifier: GPL-3.0-or-later
"""The tags with which a source starts a capture."""

from typing import Any

import pmt

Tags = list[tuple[str, Any]]


def tuning_tags(sample_rate_hz: float, frequency_hz: float | None) -> Tags:
    values = {"rx_rate": sample_rate_hz, "rx_freq": frequency_hz}
    return [(key, pmt.from_double(value)) for key, value in values.items() if value is not None]


def gap_tag(from_sample: int | None = None) -> Tags:
    """Among kept samples, `from_sample` tells where the earlier capture ended."""
    return [("cthocs_gap", pmt.PMT_T if from_sample is None else pmt.from_uint64(from_sample))]


def kept_start_tags(start_sample: int, earlier_stop: int | None) -> Tags:
    """The first kept sample seldom is the capture's first, so a tag tells that index."""
    gap = [] if earlier_stop is None else gap_tag(earlier_stop)
    return [*gap, ("cthocs_tagged_sample", pmt.from_uint64(start_sample))]
