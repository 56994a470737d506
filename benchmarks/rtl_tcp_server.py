# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays a signal as rtl_tcp would: in real time, as 8-bit samples with a DC spike, on loopback.

    python rtl_tcp_server.py SAMPLES.cf32 RATE_HZ [--port N] [--close-after S | --stall-after S]

It prints its port, and then each command that its one client sends.
"""

import argparse
import socket
import struct
import threading
import time
from contextlib import suppress

import numpy as np

R820T_GREETING = struct.pack(">4sII", b"RTL0", 5, 29)
DC_OFFSET = 0.04 - 0.03j
PIECE_BYTES = 32_769  # Odd, so that samples are cut in two.


def print_commands(client: socket.socket) -> None:
    with suppress(OSError):
        while len(command := client.recv(5, socket.MSG_WAITALL)) == 5:
            print(*struct.unpack(">BI", command), flush=True)


def play(client: socket.socket, loop: bytes, rate_hz: float, duration_s: float) -> None:
    doubled, started_s, sent = memoryview(loop + loop), time.monotonic(), 0
    while sent < 2 * rate_hz * duration_s:
        client.sendall(doubled[sent % len(loop) :][:PIECE_BYTES])
        sent += PIECE_BYTES
        time.sleep(max(0, started_s + sent / (2 * rate_hz) - time.monotonic()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples")
    parser.add_argument("rate_hz", type=float)
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("--close-after", type=float, default=np.inf)
    parser.add_argument("--stall-after", type=float, default=np.inf)
    options = parser.parse_args()
    parts = (np.fromfile(options.samples, np.complex64) + DC_OFFSET).astype(np.complex64)
    loop = np.clip(np.round(128 * parts.view(np.float32) + 127.5), 0, 255).astype(np.uint8)

    with socket.create_server(("127.0.0.1", options.port)) as server:
        print(server.getsockname()[1], flush=True)
        client, _ = server.accept()
    listener = threading.Thread(target=print_commands, args=(client,), daemon=True)
    listener.start()
    with client, suppress(ConnectionError):
        client.sendall(R820T_GREETING)
        play(client, loop.tobytes(), options.rate_hz, min(options.close_after, options.stall_after))
        if options.stall_after < options.close_after:
            listener.join()
        client.shutdown(socket.SHUT_RDWR)


if __name__ == "__main__":
    main()
