# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's conditions, and one trial under them."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._arguments import Indices, Samples
from ..classification.classifier import Classifier
from ..classification.decision import KeptSamples, Waveform, class_points
from ..classification.min_distance import classify_by_min_distance
from ..estimation.estimator import estimate
from ..estimation.sampling import take_samples
from ..theory.constellations import PAPER_CLASSES
from ..theory.predictions import PAPER_FALSE_ALARM_PROBABILITY
from ..theory.pulses import Pulse
from ..theory.signal_model import SignalModel

# Every signal lasts one second, so this is also its sample rate. The keys count its symbols.
LENGTHS = {13000: 131072, 6500: 65536, 3250: 32768, 1625: 16384, 800: 8192, 400: 4096}
SYMBOL_COUNTS = (13000, 1625, 800, 400)
CNRS_DB = (math.inf, 9.0, 6.0, 3.0)
MATRIX_GAMMAS = (0.1, 0.5, 1.0)
CURVE_GAMMAS = (0.05, 0.1, 0.2, 0.5, 1.0)
ORDERS = ((4, 0), (4, 2), (6, 3))
OTHER_FALSE_ALARM_PROBABILITIES = (0.001, 0.01, 1.0)

_CARRIER_HZ = 23.0625
_PULSE = Pulse("rc", 0.3)


class Cell(NamedTuple):
    """What one confusion matrix is measured under."""

    symbols: int
    cnr_db: float
    gamma: float


MATRIX_CELLS = [Cell(*cell) for cell in product(SYMBOL_COUNTS, CNRS_DB, MATRIX_GAMMAS)]
EQUAL_SAMPLE_CELLS = [
    cell
    for cnr_db in CNRS_DB[1:]
    for long, short in ((3250, 400), (6500, 800), (13000, 1625))
    for cell in (Cell(long, cnr_db, 0.1), Cell(short, cnr_db, 1.0))
]
CURVE_CELLS = [Cell(*cell) for cell in product(SYMBOL_COUNTS, CNRS_DB, CURVE_GAMMAS)]
ALL_CELLS = sorted({*MATRIX_CELLS, *EQUAL_SAMPLE_CELLS, *CURVE_CELLS})


def paper_signal(modulation: str, symbols: int, cnr_db: float, **draws: Any) -> SignalModel:
    return SignalModel(
        modulation,
        sample_rate_hz=LENGTHS[symbols],
        symbol_rate_hz=symbols - 0.4375,
        carrier_hz=_CARRIER_HZ,
        pulse=_PULSE,
        cnr_db=None if cnr_db == math.inf else cnr_db,
        **draws,
    )


@dataclass(frozen=True)
class Trial:
    """One signal, with its own symbols, noise, timing, phase and clock."""

    seed: int
    symbols: int
    cnr_db: float
    modulation: str
    number: int

    def cells(self) -> list[Cell]:
        return [cell for cell in ALL_CELLS if cell[:2] == (self.symbols, self.cnr_db)]

    def run(self, methods: tuple[str, ...]) -> list[dict[str, Any]]:
        """An outcome for each of `cells()`. All that is compared sees the same samples."""
        place = CNRS_DB.index(self.cnr_db), PAPER_CLASSES.index(self.modulation)
        random = np.random.default_rng([self.symbols, *place, self.number, self.seed])
        signal_seed, clock_seed = random.integers(2**63, size=2).tolist()
        model = paper_signal(
            self.modulation,
            self.symbols,
            self.cnr_db,
            phase_rad=random.uniform(0, 2 * np.pi),
            delay_symbols=random.uniform(),
            seed=signal_seed,
        )
        samples = model.samples(LENGTHS[self.symbols])
        return [
            _outcome(cell, model, *take_samples(samples, cell.gamma, clock_seed), methods)
            for cell in self.cells()
        ]


def all_trials(seed: int, trials_per_class: int) -> list[Trial]:
    signals = sorted({cell[:2] for cell in ALL_CELLS})
    return [
        Trial(seed, symbols, cnr_db, modulation, number)
        for number in range(trials_per_class)
        for (symbols, cnr_db), modulation in product(signals, PAPER_CLASSES)
    ]


def _outcome(
    cell: Cell, model: SignalModel, indices: Indices, values: Samples, methods: tuple[str, ...]
) -> dict[str, Any]:
    rates: dict[str, Any] = {
        name: getattr(model, name) for name in ("sample_rate_hz", "symbol_rate_hz", "carrier_hz")
    }
    outcome: dict[str, Any] = {}
    for method in methods:
        classifier = Classifier(**rates, pulse=_PULSE, amplitude=1.0, method=method)
        decision = classifier.classify(values, indices=indices)
        outcome[method] = decision.modulation, decision.confidence
    if "paper" in methods and cell in MATRIX_CELLS:
        kept, waveform = KeptSamples(indices, values), Waveform(**rates, pulse=_PULSE, amplitude=1)
        outcome["other_thresholds"] = [
            classify_by_min_distance(kept, waveform, class_points(PAPER_CLASSES), chance).modulation
            for chance in OTHER_FALSE_ALARM_PROBABILITIES
        ]
    if cell in CURVE_CELLS:
        outcome["cumulants"] = _cumulants(model, indices, values, rates)
    return outcome


def _cumulants(
    model: SignalModel, indices: Indices, values: Samples, rates: dict[str, Any]
) -> list[dict[str, Any]]:
    """Each order's estimates at (n - 2q) carrier, the trial's carrier phase taken out."""
    options = {"indices": indices, "odd_blocks": False, **rates}
    (default,) = estimate(values, ORDERS, **options)
    (paper,) = estimate(
        values, ORDERS, false_alarm_probability=PAPER_FALSE_ALARM_PROBABILITY, **options
    )
    records = []
    for n, q in ORDERS:
        lines = default.order(n, q).cumulants
        line = lines.index(model.cycle_hz(n, q))
        turn = np.exp(-1j * (n - 2 * q) * model.phase_rad)
        value, gated = turn * lines.values[line], turn * paper.order(n, q).gated_cumulants[line]
        records.append(
            {
                "value": (value.real, value.imag),
                "gated": (gated.real, gated.imag),
                "standard_error": lines.standard_errors[line],
            }
        )
    return records
