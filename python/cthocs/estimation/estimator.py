# SPDX-License-Identifier: GPL-3.0-or-later
"""Several orders over many windows, from a stream or an array."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._arguments import Indices, Samples, index_array, native_clock, sample_array, sample_count
from ..orders import Order, channel_lags
from .options import MAX_WINDOW_LENGTH, EstimatorOptions
from .results import WindowResult, window_from_native
from .sampling import pair_up


class Estimator:
    """The whole chain on a full-rate stream that arrives in pieces, in constant memory.

    Args:
        orders: Each (n, q) or (n, q, lags).
        gamma, seed, min_spacing: The clock's.
        start_sample: The absolute index of the first sample, for the clock and the phases.
        **options: See `EstimatorOptions`.
    """

    def __init__(
        self,
        orders: Sequence[Order],
        *,
        gamma: float = 1.0,
        seed: int = 0,
        min_spacing: int = 1,
        start_sample: int = 0,
        **options: Any,
    ) -> None:
        self._chain = _native.Chain(
            EstimatorOptions(**options).native(orders),
            native_clock(gamma, seed, min_spacing),
            sample_count("start_sample", start_sample),
        )

    def push(self, samples: ArrayLike) -> list[WindowResult]:
        """Takes the next samples, and returns the windows that they complete."""
        return _converted(self._chain.push(sample_array(samples)))

    def finish(self) -> list[WindowResult]:
        """Returns the remaining windows, a last partial one included."""
        return _converted(self._chain.finish())


class KeptEstimator:
    """The same for samples that a sampler has already kept."""

    def __init__(self, orders: Sequence[Order], *, start_sample: int, **options: Any) -> None:
        self._native = _native.KeptEstimator(
            EstimatorOptions(**options).native(orders), start_sample
        )

    def push(self, indices: Indices, values: Samples, stop_sample: int) -> list[WindowResult]:
        """Takes all further samples before `stop_sample`, with a row for each distinct lag."""
        return _converted(self._native.push(indices, values, stop_sample))

    def finish(self) -> list[WindowResult]:
        return _converted(self._native.finish())


def _converted(windows: list[Any]) -> list[WindowResult]:
    return [window_from_native(window) for window in windows]


def estimate(
    samples: ArrayLike,
    orders: Sequence[Order],
    *,
    gamma: float = 1.0,
    seed: int = 0,
    min_spacing: int = 1,
    indices: ArrayLike | None = None,
    start_sample: int | None = None,
    length: int | None = None,
    **options: Any,
) -> list[WindowResult]:
    """Cyclic moments and cumulants, in one window unless `window_length` is given.

    Args:
        samples: A full-rate array, of which the clock keeps a fraction `gamma`. With
            `indices`, the values that a nonuniform sampler took there: a row for each
            distinct lag, lags rising, or one undelayed channel. Of one channel, a product
            uses the times at which every lag finds a sample.
        orders: Each (n, q) or (n, q, lags).
        start_sample: Where the first window starts; by default 0, or the first of `indices`.
        length: With `indices`, how long the sampler ran; by default to the last of them.
        **options: See `EstimatorOptions`.
    """
    if indices is not None:
        if (gamma, seed, min_spacing) != (1, 0, 1):
            raise ValueError("indices take the place of the clock: leave out gamma and seed")
        return _estimate_kept(samples, orders, indices, start_sample, length, options)
    if length is not None:
        raise ValueError("length goes with indices; slice a full-rate array instead")
    array = sample_array(samples)
    estimator = Estimator(
        orders,
        gamma=gamma,
        seed=seed,
        min_spacing=min_spacing,
        start_sample=start_sample or 0,
        **_with_window(options, len(array)),
    )
    return estimator.push(array) + estimator.finish()


def _with_window(options: dict[str, Any], length: int) -> dict[str, Any]:
    if length == 0:
        raise ValueError("samples is empty")
    if "window_length" not in options and length > MAX_WINDOW_LENGTH:
        raise ValueError(f"{length} samples do not fit one window of 2^24: give window_length")
    return {"window_length": length, **options}


def _estimate_kept(
    samples: ArrayLike,
    orders: Sequence[Order],
    indices: ArrayLike,
    start_sample: int | None,
    length: int | None,
    options: dict[str, Any],
) -> list[WindowResult]:
    times, values = index_array(indices), np.asarray(samples, dtype=np.complex64)
    if len(times) == 0 and length is None:
        raise ValueError("indices is empty")
    if values.shape[-1:] != times.shape:
        raise ValueError(f"there are {len(times)} indices, but samples has shape {values.shape}")
    if start_sample is None:
        start_sample = int(times[0]) if len(times) else 0
    start = sample_count("start_sample", start_sample)
    end = int(times[-1]) + 1 if length is None else start + sample_count("length", length)
    if np.any(times[:1] < start) or np.any(times[-1:] >= end):
        raise ValueError(f"indices must lie from start_sample = {start} to {end - 1}")

    if values.ndim == 1 and (lags := channel_lags(orders)) != [0]:
        times, values = pair_up(times, values, lags)
        inside = (times >= start) & (times < end)
        times, values = times[inside], values[:, inside]
    estimator = KeptEstimator(orders, start_sample=start, **_with_window(options, end - start))
    return estimator.push(times, np.atleast_2d(values), end) + estimator.finish()
