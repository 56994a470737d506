# SPDX-License-Identifier: GPL-3.0-or-later
"""A client of rtl_tcp.

gr-osmosdr has one, but it spins without end when the server is missing or closes.
"""

import socket
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _native
from ..recordings.sample_types import raw_format
from .radio import Radio, RadioError, Tuning, check_within

_DEFAULT_PORT = 1234
_GREETING = struct.Struct(">4sII")  # A signature, the tuner's type, its number of gains.
_COMMAND = struct.Struct(">BI")
_SET_FREQUENCY, _SET_RATE, _SET_MANUAL_GAIN, _SET_GAIN = 1, 2, 3, 4

_RATE_RANGES_HZ = [(225_001.0, 300_000.0), (900_001.0, 3_200_000.0)]
_CRYSTAL_HZ = 28_800_000
_GREETING_TIMEOUT_S = 5
_PATIENCE_S = 0.1
# The server streams from the moment that it accepts, at whatever tuning it had.
_STALE_S = 0.2
_MAX_READ_BYTES = 2**19


def open_rtl_tcp(address: str, wanted: Tuning) -> Radio:
    host, port = _host_and_port(address)
    # The protocol has no replies, so what the dongle would refuse is caught here.
    check_within("sample rate", wanted.sample_rate_hz, _RATE_RANGES_HZ, "Hz")
    check_within("frequency", wanted.frequency_hz, [(0, 2**32 - 1)], "Hz")
    check_within("gain", wanted.gain_db or 0, [(-10, 50)], "dB")
    rate_hz, frequency_hz = round(wanted.sample_rate_hz), round(wanted.frequency_hz)
    commands = [(_SET_RATE, rate_hz), (_SET_FREQUENCY, frequency_hz)]
    commands.append((_SET_MANUAL_GAIN, int(wanted.gain_db is not None)))
    if wanted.gain_db is not None:
        commands.append((_SET_GAIN, round(10 * wanted.gain_db) % 2**32))

    stream = _Stream(_connected(host, port, commands), round(_STALE_S * rate_hz))
    chunks = stream.chunks()
    source = _native.chunk_source("rtl_tcp_source", lambda: next(chunks, None), 1, False)
    tuning = Tuning(frequency_hz, resampler_rate_hz(rate_hz), wanted.gain_db)
    return Radio(source, tuning, "cu8", lambda: stream.failure)


def resampler_rate_hz(wanted_hz: int) -> float:
    """The RTL2832 divides its crystal by a number with 20 binary places."""
    return _CRYSTAL_HZ * 2**20 / (_CRYSTAL_HZ * 2**20 // wanted_hz)


def _host_and_port(address: str) -> tuple[str, int]:
    host, colon, port = address.rpartition(":")
    if not colon or address.endswith("]"):
        host, port = address, str(_DEFAULT_PORT)
    if not (host and port.isdecimal() and 0 < int(port) < 2**16):
        raise ValueError(f"the device must be like rtl_tcp:127.0.0.1:1234, not rtl_tcp:{address}")
    return host.strip("[]"), int(port)


def _connected(host: str, port: int, commands: list[tuple[int, int]]) -> socket.socket:
    try:
        server = socket.create_connection((host, port), _GREETING_TIMEOUT_S)
    except OSError as error:
        raise RadioError(f"no server answers there: {error.strerror or error}") from None
    try:
        with server.makefile("rb", buffering=0) as file:
            greeting = b""
            while len(greeting) < _GREETING.size and (
                more := file.read(_GREETING.size - len(greeting))
            ):
                greeting += more
        if len(greeting) < _GREETING.size or not greeting.startswith(b"RTL0"):
            raise RadioError("the server is not rtl_tcp, or it closed before its greeting")
        server.sendall(b"".join(_COMMAND.pack(*command) for command in commands))
    except TimeoutError:
        raise RadioError("the server sends no greeting; it serves one client at a time") from None
    except OSError as error:
        raise RadioError(f"the server closed the connection: {error.strerror}") from None
    server.settimeout(_PATIENCE_S)
    return server


class _Stream:
    def __init__(self, server: socket.socket, stale_samples: int) -> None:
        self.failure: str | None = None
        self._server, self._stale_samples = server, stale_samples

    def chunks(self) -> Iterator[Any]:
        sample_type, rest = raw_format("cu8"), b""
        with self._server:
            while (received := self._receive()) is not None:
                data = rest + received
                count, rest = len(data) // 2, data[len(data) // 2 * 2 :]
                items = np.frombuffer(data, np.uint8, 2 * count).reshape(count, 2)
                samples = sample_type.decode(items[self._stale_samples :])
                self._stale_samples = max(0, self._stale_samples - count)
                yield _native.Chunk(samples[None], [], [], None)

    def _receive(self) -> bytes | None:
        """Empty after a silence, which lets the flowgraph stop. None at the end."""
        try:
            if received := self._server.recv(_MAX_READ_BYTES):
                return received
            self.failure = "the server closed the connection"
        except TimeoutError:
            return b""
        except OSError as error:
            self.failure = f"the server closed the connection: {error.strerror}"
        return None
