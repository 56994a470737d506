# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's two illustrations: why a lag product, and what dropping samples does to it."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import EngFormatter

from .._arguments import Samples
from ..estimation.estimator import estimate
from ..estimation.results import WindowResult
from ..reproduction.experiment import LENGTHS, paper_signal
from .figures import new_figure, save
from .lag_spectra import plot_lag_spectra

_SYMBOLS = 1625
_LENGTH = LENGTHS[_SYMBOLS]
_GAMMA = 0.2
_SHOWN_HZ = (25, 70)


def plot_bpsk_and_its_square(path: Path, seed: int) -> None:
    window = _spectra(_bpsk(seed), spectrum_bins=1024)
    plot_lag_spectra(path, window.orders, "BPSK has no spectral line, but its square has")


def plot_zero_filled_spectrum(path: Path, seed: int) -> None:
    samples = _bpsk(seed)
    full = _spectra(samples, spectrum_bins=_LENGTH)
    sparse = _spectra(samples, spectrum_bins=_LENGTH, gamma=_GAMMA, seed=seed)
    figure, panels = new_figure(1, 2, (5, 3.2), sharey=True)
    views = {"As the FFT gives it": sparse.samples_used / _LENGTH, "Divided by γ": 1.0}
    for axes, (title, gain) in zip(panels.flat, views.items(), strict=True):
        axes.plot(*_near_the_line(full, 1.0), label="full rate")
        axes.plot(
            *_near_the_line(sparse, gain), "--", color="C3", label=f"zero-filled, γ = {_GAMMA}"
        )
        axes.xaxis.set_major_formatter(EngFormatter("Hz"))
        axes.set(title=title, xlabel="cycle frequency")
    panels[0, 0].set_ylabel("size of the spectrum of x², BPSK")
    panels[0, 0].legend(loc="upper left")
    save(figure, path)


def _bpsk(seed: int) -> Samples:
    return paper_signal("bpsk", _SYMBOLS, math.inf, seed=seed).samples(_LENGTH)


def _spectra(samples: Samples, **options: Any) -> WindowResult:
    return estimate(samples, [(1, 0), (2, 0)], sample_rate_hz=_LENGTH, **options)[0]


def _near_the_line(window: WindowResult, gain: float) -> tuple[Any, Any]:
    spectrum = window.order(2, 0).spectrum
    assert spectrum is not None
    shown = np.digitize(spectrum.cycle_hz, _SHOWN_HZ) == 1
    return spectrum.cycle_hz[shown], gain * 10 ** (spectrum.magnitude_db[shown] / 20)
