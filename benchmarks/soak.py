# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs `cthocs live` on a simulated rtl_tcp server, and watches its memory and its windows.

    scripts/run python benchmarks/soak.py [--minutes 10] [--rate 2.4e6] [FLAGS FOR LIVE]

The signal is QPSK at an eighth of the sample rate and 15 dB. The run ends with Ctrl-C.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from gnuradio import cthocs


def resident_mb(process: subprocess.Popen[str]) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) * 1024 / 1e6


def watch(live: subprocess.Popen[str], minutes: float) -> None:
    assert live.stdout is not None
    verdicts: Counter[str] = Counter()
    sizes_mb, minute = [], 1
    for line in live.stdout:
        record = json.loads(line)
        verdicts[" ".join(found["modulation"] for found in record["signals"]) or "nothing"] += 1
        sizes_mb.append(resident_mb(live))
        if record["start_s"] >= 60 * min(minute, minutes):
            print(
                f"minute {minute:2}: {sum(sizes_mb) / len(sizes_mb):.0f} MB on average, "
                f"{max(sizes_mb):.0f} MB at most, {record['skipped_windows']} skipped so far",
                flush=True,
            )
            if minute >= minutes:
                break
            sizes_mb, minute = [], minute + 1
    interrupted_s = time.monotonic()
    live.send_signal(signal.SIGINT)
    live.communicate()
    print(f"verdicts: {dict(verdicts)}")
    print(f"Ctrl-C took {time.monotonic() - interrupted_s:.2f} s; exit status {live.returncode}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--rate", default="2.4e6")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        model = {"symbol_rate_hz": 1 / 8, "carrier_hz": 1 / 8, "amplitude": 0.2, "snr_db": 15}
        cthocs.simulate("qpsk", 5_000_000, pulse="rrc:0.35", **model).tofile(f"{folder}/a.cf32")
        serve = [sys.executable, str(Path(__file__).with_name("rtl_tcp_server.py"))]
        with subprocess.Popen(
            [*serve, f"{folder}/a.cf32", options.rate], stdout=subprocess.PIPE
        ) as server:
            assert server.stdout is not None
            device = f"rtl_tcp:127.0.0.1:{int(server.stdout.readline())}"
            command = f"cthocs live --json --device {device} --freq 100M --rate {options.rate}"
            try:
                live = subprocess.Popen(
                    [*command.split(), *flags], stdout=subprocess.PIPE, text=True
                )
                watch(live, options.minutes)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
