# SPDX-License-Identifier: GPL-3.0-or-later
"""A progress bar on standard error, where that is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REFRESH_S = 0.2


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields the function that takes the fraction done."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True, soft_wrap=True),
        auto_refresh=False,  # Its thread would make forking workers unsafe.
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task, drawn_s = bar.add_task(label, total=1), 0.0

        def show(fraction: float) -> None:
            nonlocal drawn_s
            if time.monotonic() > drawn_s + _REFRESH_S:
                drawn_s = time.monotonic()
                bar.update(task, completed=fraction, refresh=True)

        yield show
