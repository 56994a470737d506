# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import math
import signal
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cthocs
from gnuradio.cthocs.reproduction import accuracy, experiment, printed
from gnuradio.cthocs.reproduction.experiment import Cell, Trial
from helpers import start_command
from matplotlib.image import imread
from scipy.stats import binomtest


def read_table(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def test_the_printed_results_have_the_papers_means():
    means = [
        np.mean([np.divide(*printed.printed_score(cell)) for cell in cells])
        for cells in accuracy.CELL_GROUPS.values()
    ]
    np.testing.assert_allclose(means, [0.9705, 0.9909, 0.9838, 0.9369, 0.855], atol=1e-4)
    assert printed.printed_score(Cell(6500, 3, 0.1)) == (193, 200)


def test_the_signal_is_the_papers():
    model = experiment.paper_signal("qpsk", 1625, 3)
    assert (model.sample_rate_hz, model.symbol_rate_hz) == (16384, 1624.5625)
    assert abs(model.cyclic_cumulant(4, 0)) == pytest.approx(0.6513, abs=1e-4)
    assert model.noise_power == pytest.approx(0.925 / 10**0.3, rel=1e-4)


@pytest.mark.parametrize(("count", "total"), [(0, 8), (151, 200), (800, 800)])
def test_intervals_are_wilsons(count, total):
    columns = accuracy.share_columns(count, total)
    expected = 100 * np.array(binomtest(count, total).proportion_ci(method="wilson"))
    assert [columns["low_percent"], columns["high_percent"]] == pytest.approx(expected)


def test_only_a_cell_beyond_chance_is_marked():
    def outcomes_at(cell):
        matrix = printed.printed_matrices().get(cell, 50 * np.eye(4, dtype=int)).copy()
        moved = {Cell(400, 3, 0.1): 30, Cell(800, 3, 0.1): 4}.get(cell, 0)
        matrix[0, :2] += -moved, moved
        for sent, row in zip(cthocs.PAPER_CLASSES, matrix, strict=True):
            labels = np.repeat(cthocs.PAPER_CLASSES, row).tolist()
            yield (cell, sent), [{"paper": (label, 1)} for label in labels]

    outcomes = dict(pair for cell in experiment.ALL_CELLS for pair in outcomes_at(cell))
    marked = [row for row in accuracy.pcc_rows(outcomes, "paper") if row["differs"]]
    assert [(row["symbols"], row["cnr_db"], row["gamma"]) for row in marked] == [(400, 3, 0.1)]


def test_a_trial_depends_on_its_seed_and_number_alone():
    trial = Trial(0, 400, math.inf, "qpsk", 0)
    first = trial.run(("paper",))
    assert trial.run(("paper",)) == first
    assert replace(trial, seed=1).run(("paper",)) != first
    assert replace(trial, number=1).run(("paper",)) != first


def test_the_papers_hardest_cells(monkeypatch):
    cells = accuracy.CELL_GROUPS["gamma 0.1, 400 and 800 symbols, noisy"]
    monkeypatch.setattr(experiment, "ALL_CELLS", cells)
    is_right = [
        [outcome[method][0] == trial.modulation for method in ("likelihood", "paper")]
        for trial in experiment.all_trials(seed=1, trials_per_class=20)
        for outcome in trial.run(("likelihood", "paper"))
    ]
    default, paper = np.mean(is_right, axis=0)
    assert default >= 0.93
    assert paper == pytest.approx(0.855, abs=0.06)


def test_the_command_resumes_after_ctrl_c_and_writes_everything(tmp_path):
    line = ["cthocs", "reproduce", "--trials", "2", "--json", "--out", tmp_path / "new folder"]
    with start_command(line, stderr=subprocess.PIPE, text=True) as process:
        assert any("30% done" in text for text in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130

    resumed = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "were stored" in resumed.stderr
    summary = [json.loads(text) for text in resumed.stdout.splitlines()]
    default, paper = (row for row in summary if row["cells"] == "all 48 cells")
    assert default["trials"] == paper["trials"] == 48 * 4 * 2
    assert default["percent"] >= 99
    assert paper["percent"] == pytest.approx(97.05, abs=3)

    folder = line[-1]
    row_counts = {"confusion": 2 * 48 * 16, "equal_samples": 2 * 18, "nmse": 16 * 11 * 5}
    assert {name: len(read_table(folder / f"{name}.csv")) for name in row_counts} == row_counts
    errors = read_table(folder / "nmse.csv")
    ratios = [float(row["variance"]) / float(row["predicted_variance"]) for row in errors]
    assert np.mean(ratios) == pytest.approx(1, abs=0.3)
    assert [imread(path).std() > 0.05 for path in folder.glob("*.png")] == [True] * 15


def test_a_foreign_journal_is_refused_and_kept(cli):
    Path("trials.sqlite").write_text("my notes" * 100)
    outcome = cli("reproduce --quick --out .")
    assert outcome.status == 1
    assert "trials.sqlite" in outcome.err
    assert Path("trials.sqlite").read_text() == "my notes" * 100
