# SPDX-License-Identifier: GPL-3.0-or-later
"""One window's samples as the front end and the sampler leave them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.fft import next_fast_len

from ... import _lazy_scipy
from ..._arguments import Samples
from ..._notices import warn
from ...classification.decision import KeptSamples
from ...estimation.sampling import kept_indices
from ...recordings.recording import KeptRecording, Recording, UniformRecording
from .channel import Band, Channel
from .blanking import faded, find_spikes, is_clipped, without_impulses
from .clock_images import ClockImages
from ..options import AnalysisOptions

# Below this, no line can stand out from its reference cells.
_MIN_KEPT_SAMPLES = 64
_MAX_SPACING_SYMBOLS = 0.7
_SMALLEST_SCALE = float(np.finfo(np.float32).tiny)


@dataclass(frozen=True, eq=False)
class Window:
    """Everything is divided by `scale`, so that the eighth power of no sample overflows.

    Attributes:
        channel: All samples if the front end saw them, or else the kept ones, zero-filled.
        kept: Indexed from the window's start, and without DC.
        images: Of the clock, if it has a minimum spacing.
        is_dense: Whether `channel` holds every sample.
        offset: The DC that was taken out.
    """

    channel: Channel
    kept: KeptSamples
    images: ClockImages | None
    is_dense: bool
    is_real: bool
    is_clipped: bool
    scale: float
    offset: complex

    @property
    def gamma(self) -> float:
        return len(self.kept) / len(self.channel.samples)

    @property
    def duration_s(self) -> float:
        return len(self.channel.samples) / self.channel.rate_hz

    @cached_property
    def highest_symbol_rate_hz(self) -> float:
        """A spectrum rests on pairs of samples within a symbol, which a spaced clock may lack."""
        if self.is_dense or not self.images:
            return np.inf
        return _MAX_SPACING_SYMBOLS * self.channel.rate_hz / np.diff(self.kept.indices).min()

    @property
    def is_sampled(self) -> bool:
        return self.gamma < 0.98


def read_window(
    recording: Recording, span: range, options: AnalysisOptions
) -> tuple[int, Window | None]:
    """The number of samples used, and the window, unless they can show nothing."""
    if isinstance(recording, KeptRecording):
        indices, (values,) = recording.read_kept(span, [min(recording.lags, key=abs)])
        read = indices = indices - span.start
    else:
        assert isinstance(recording, UniformRecording)
        values = recording.read(span.start, len(span)).astype(np.complex64, copy=False)
        indices = kept_indices(
            len(span), options.gamma, options.seed, span.start, min_spacing=options.min_spacing
        )
        indices -= span.start
        read = indices if options.front_end == "off" else np.arange(len(span))
        values = values if len(read) == len(span) else values[read]
    seen = KeptSamples.finite(read, values)
    if len(seen) < len(read):
        warn("NaN or infinite samples were left out")
        indices = np.intersect1d(indices, seen.indices, assume_unique=True)
    if len(indices) < _MIN_KEPT_SAMPLES:
        warn(f"a window with under {_MIN_KEPT_SAMPLES} kept samples can show no signal")
        return len(indices), None
    return len(indices), _conditioned(seen, indices, len(span), recording)


def _conditioned(
    seen: KeptSamples, indices: np.ndarray, length: int, recording: Recording
) -> Window | None:
    offset = complex(seen.values.mean(dtype=np.complex128))
    centred = seen.values - np.complex64(offset)
    parts = centred.view(np.float32)
    scale = float(np.einsum("i,i", parts, parts, dtype=float) / len(centred)) ** 0.5
    if scale <= max(1e-6 * abs(offset), _SMALLEST_SCALE):
        return None
    is_dense = len(seen) >= 0.98 * length
    parts *= np.float32(1 / scale)
    samples: Samples = centred
    if len(seen) < length:
        samples = np.zeros(length, np.complex64)
        samples[seen.indices] = centred if is_dense else np.where(find_spikes(centred), 0, centred)
    if is_dense:
        samples = without_impulses(samples)

    rate_hz, share = recording.sample_rate_hz, len(seen) / length
    passband = Band(0 if recording.is_real else -rate_hz / 2, rate_hz / 2)
    images = ClockImages.of(indices, length, rate_hz)
    channel = Channel(
        faded(samples) * np.float32(1 / share),
        rate_hz,
        0.0,
        passband,
        kept_rate_hz=share * rate_hz,
        images=None if is_dense else images,
    )
    values = samples if len(indices) == length else samples[indices]
    if recording.is_real:
        # The Hilbert transform of zero-filled samples is their share of the true one, plus noise.
        # Left so small, it adds the least noise; the image shrinks to (1 - γ) / (1 + γ).
        values = _analytic(samples.real)[indices] * 2 / (1 + share)
        channel = replace(channel, samples=_analytic(channel.samples.real))
    kept = KeptSamples(indices, values.astype(np.complex64, copy=False))
    clipped = is_clipped(seen.values.real if recording.is_real else seen.values)
    return Window(
        channel, kept, images, is_dense, recording.is_real, clipped, scale, offset / scale
    )


def _analytic(samples: np.ndarray) -> Samples:
    return _lazy_scipy.signal.hilbert(samples, next_fast_len(len(samples)))[: len(samples)].astype(
        np.complex64
    )
