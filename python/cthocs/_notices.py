# SPDX-License-Identifier: GPL-3.0-or-later
"""Warnings about the user's input."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The warnings module's hooks are global, so files read in several threads would share them.
_receiver: ContextVar[Callable[[str], None] | None] = ContextVar("receiver", default=None)


def warn(message: str) -> None:
    if receiver := _receiver.get():
        receiver(message)
    else:
        warnings.warn(message, stacklevel=2)


@contextmanager
def warnings_to(receive: Callable[[str], None]) -> Iterator[None]:
    """Hands each distinct warning of this thread to `receive`, once."""
    seen: set[str] = set()

    def receive_once(message: str) -> None:
        if message not in seen:
            seen.add(message)
            receive(message)

    outer = _receiver.get()
    _receiver.set(receive_once)
    try:
        yield
    finally:
        _receiver.set(outer)
