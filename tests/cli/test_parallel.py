# SPDX-License-Identifier: GPL-3.0-or-later
import os

from gnuradio.cthocs._parallel import core_count


def test_cores_are_counted_without_the_linux_call(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    assert core_count() == os.cpu_count()
