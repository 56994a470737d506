# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs trials on all cores, and keeps each outcome on disk as it arrives."""

import errno
import hashlib
import json
import multiprocessing
import os
import signal
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from .experiment import Cell, Trial

# By cell and class sent, the outcome of each trial.
Outcomes = dict[tuple[Cell, str], list[dict[str, Any]]]

_TRIALS_PER_TASK = 8
_TRIALS_PER_COMMIT = 64


def run_trials(
    trials: list[Trial],
    methods: tuple[str, ...],
    journal: Path,
    jobs: int,
    show_progress: Callable[[int], None],
) -> Outcomes:
    """Runs what `journal` lacks. `show_progress` gets the number of trials that are done."""
    try:
        with closing(sqlite3.connect(journal)) as database:
            stored = _complete(database, trials, methods, jobs, show_progress)
    except sqlite3.Error as error:
        raise OSError(errno.EIO, f"cannot keep the trials here: {error}", str(journal)) from None
    except BrokenProcessPool:
        raise OSError(errno.ECHILD, "a worker died; run again to resume", str(journal)) from None

    outcomes: Outcomes = defaultdict(list)
    for trial in trials:
        for cell, outcome in zip(trial.cells(), json.loads(stored[repr(trial)]), strict=True):
            outcomes[cell, trial.modulation].append(outcome)
    return outcomes


def _complete(
    database: sqlite3.Connection,
    trials: list[Trial],
    methods: tuple[str, ...],
    jobs: int,
    show_progress: Callable[[int], None],
) -> dict[str, str]:
    database.execute(
        "CREATE TABLE IF NOT EXISTS outcomes (run, trial, json, PRIMARY KEY (run, trial))"
    )
    run = _fingerprint(trials[0], methods)
    stored = dict(database.execute("SELECT trial, json FROM outcomes WHERE run = ?", [run]))
    missing = [trial for trial in trials if repr(trial) not in stored]
    done = len(trials) - len(missing)

    workers = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker)
    try:
        texts: Iterator[str] = workers.map(
            partial(_run, methods), missing, chunksize=_TRIALS_PER_TASK
        )
        show_progress(done)
        for trial, text in zip(missing, texts, strict=True):
            stored[repr(trial)] = text
            database.execute("REPLACE INTO outcomes VALUES (?, ?, ?)", [run, repr(trial), text])
            done += 1
            if done % _TRIALS_PER_COMMIT == 0:
                database.commit()
            show_progress(done)
    finally:
        workers.shutdown(cancel_futures=True)
        database.commit()
    return stored


def _fingerprint(probe: Trial, methods: tuple[str, ...]) -> str:
    """Changes with the seed, the methods, and any upgrade that changes the probe's outcome."""
    return hashlib.sha256(_run(methods, probe).encode()).hexdigest()[:16]


def _run(methods: tuple[str, ...], trial: Trial) -> str:
    return json.dumps(trial.run(methods))


def _start_worker() -> None:
    """Ctrl-C is for the parent to handle, and a killed parent must leave no worker behind."""

    def exit_with_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
