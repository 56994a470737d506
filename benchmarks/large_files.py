# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak memory and time of the commands, on files of growing size.

Run it with `scripts/run python benchmarks/large_files.py`. It needs 4.5 GB in the folder for
temporary files.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from gnuradio import cthocs

BLOCK_BYTES = 8_000_000
COMMANDS = {
    "compress": "compress a.cf32 b --rate 1M --gamma 0.05 --force",
    "cumulants": "cumulants a.cf32 --rate 1M --gamma 0.05 --symbol-rate 250k --carrier 10k",
    "cumulants, compressed": "cumulants b --symbol-rate 250k --carrier 10k",
    "analyze": "analyze a.cf32 --rate 1M --gamma 0.05",
}


def write_signal(path: Path, size_mb: int) -> None:
    rates = {"sample_rate_hz": 1e6, "symbol_rate_hz": 250e3, "carrier_hz": 10e3}
    block = cthocs.simulate("bpsk", BLOCK_BYTES // 8, pulse="rrc:0.5", snr_db=20, **rates)
    with path.open("wb") as file:
        for _ in range(size_mb * 10**6 // BLOCK_BYTES):
            block.tofile(file)


def measure(line: str, folder: str) -> tuple[float, float]:
    """The seconds, and the peak resident megabytes."""
    started_s = time.perf_counter()
    process = subprocess.Popen(["cthocs", *line.split()], cwd=folder, stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit(f"cthocs {line} failed")
    return time.perf_counter() - started_s, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[400, 4000], metavar="MB")
    with tempfile.TemporaryDirectory() as folder:
        for size_mb in parser.parse_args().sizes:
            write_signal(Path(folder, "a.cf32"), size_mb)
            for name, line in COMMANDS.items():
                time_s, peak_mb = measure(line, folder)
                print(f"{size_mb:6} MB  {name:22}{time_s:8.1f} s{peak_mb:6.0f} MB peak", flush=True)


if __name__ == "__main__":
    main()
