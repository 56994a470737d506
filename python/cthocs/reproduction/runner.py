# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs trials in parallel, and keeps each outcome on disk as it arrives."""

import errno
import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from .._parallel import WorkerDied, map_in_order
from .experiment import Cell, Trial

# By cell and class sent, the outcome of each trial.
Outcomes = dict[tuple[Cell, str], list[dict[str, Any]]]

_TRIALS_PER_TASK = 8
_TASKS_PER_COMMIT = 8


def run_trials(
    trials: list[Trial],
    methods: tuple[str, ...],
    journal: Path,
    show_progress: Callable[[int], None],
    jobs: int,
    scheduler: str | None = None,
) -> Outcomes:
    """Runs what `journal` lacks. `show_progress` gets the number of trials that are done."""
    try:
        with closing(sqlite3.connect(journal)) as database:
            stored = _complete(database, trials, methods, show_progress, jobs, scheduler)
    except sqlite3.Error as error:
        raise OSError(errno.EIO, f"cannot keep the trials here: {error}", str(journal)) from None

    outcomes: Outcomes = defaultdict(list)
    for trial in trials:
        for cell, outcome in zip(trial.cells(), json.loads(stored[repr(trial)]), strict=True):
            outcomes[cell, trial.modulation].append(outcome)
    return outcomes


def _complete(
    database: sqlite3.Connection,
    trials: list[Trial],
    methods: tuple[str, ...],
    show_progress: Callable[[int], None],
    jobs: int,
    scheduler: str | None,
) -> dict[str, str]:
    database.execute(
        "CREATE TABLE IF NOT EXISTS outcomes (run, trial, json, PRIMARY KEY (run, trial))"
    )
    run = _fingerprint(trials[0], methods)
    stored = dict(database.execute("SELECT trial, json FROM outcomes WHERE run = ?", [run]))
    missing = [trial for trial in trials if repr(trial) not in stored]
    done = len(trials) - len(missing)
    show_progress(done)

    tasks = [missing[i : i + _TRIALS_PER_TASK] for i in range(0, len(missing), _TRIALS_PER_TASK)]
    results = map_in_order(partial(_run, methods), tasks, jobs, scheduler)
    try:
        for number, (task, texts) in enumerate(zip(tasks, results, strict=True)):
            if isinstance(texts, WorkerDied):
                raise OSError(errno.ECHILD, "its workers die; run again to resume", repr(task[0]))
            rows = [(run, repr(trial), text) for trial, text in zip(task, texts, strict=True)]
            database.executemany("REPLACE INTO outcomes VALUES (?, ?, ?)", rows)
            stored.update(row[1:] for row in rows)
            if number % _TASKS_PER_COMMIT == 0:
                database.commit()
            show_progress(done := done + len(task))
    finally:
        results.close()
        database.commit()
    return stored


def _fingerprint(probe: Trial, methods: tuple[str, ...]) -> str:
    """Changes with the seed, the methods, and any upgrade that changes the probe's outcome."""
    return hashlib.sha256(_run(methods, [probe])[0].encode()).hexdigest()[:16]


def _run(methods: tuple[str, ...], trials: list[Trial]) -> list[str]:
    return [json.dumps(trial.run(methods)) for trial in trials]
