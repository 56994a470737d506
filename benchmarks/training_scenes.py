# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated captures that the arbiter is fitted on: any signal, with several faults at once.

Their seeds differ from those of every benchmark and test.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scenes
from numpy.random import Generator
from scenes import log_uniform
from scipy.signal import butter, fftconvolve, lfilter, sosfilt
from scipy.special import expit
from signals import (
    POINTS,
    Signal,
    frequency_keyed,
    low_passed_noise,
    noisy,
    ofdm,
    shaped,
    tuned,
    unit_power,
    white_noise,
)

FIRST_NUMBER = 10**6
EXAMPLE_COUNT = 9000
_FIRST_BEACON, _FIRST_LONG = 8000, 8600

_SYMBOLS = (300, 4000)  # Of those that have a sample. More would only take longer.
_KINDS = {
    **{"bpsk": 5, "qpsk": 4, "8psk": 2, "pi4dqpsk": 3, "16qam": 2, "64qam": 1, "256qam": 0.5},
    **{"16apsk": 1, "32apsk": 1, "other points": 1, "oqpsk": 5, "msk": 6, "2fsk": 10, "4fsk": 7},
    **{"8fsk": 1.5, "ook": 9, "tone": 4, "analog": 14, "ofdm": 3, "noise": 9},
}
_NOT_SPARSE = ("2fsk", "4fsk", "8fsk", "ook", "analog", "noise")
_OTHER_POINTS = (
    np.exp(2j * np.pi * np.arange(16) / 16),
    np.array([-3, -1, 1, 3 + 0j]),
    np.add.outer([-3, -1, 1, 3], [-1j, 1j]).ravel(),
)


@dataclass(frozen=True)
class Example:
    """`labels` hold each right answer, and none for noise. Without a rate, any is right."""

    samples: Signal
    labels: tuple[str, ...]
    symbol_rate: float | None
    bandwidth: float | None
    options: dict[str, Any] = field(default_factory=dict)


def example(number: int) -> Example:
    """Of those before the beacons, a fifth come from the generators of the benchmarks."""
    random = np.random.default_rng([9, FIRST_NUMBER + number])
    if number >= _FIRST_BEACON:
        return _beacon(random) if number < _FIRST_LONG else _long_and_sparse(random, number)
    gamma = log_uniform(random, 0.015, 0.6) if random.random() < 0.33 else 1.0
    front_end = "off" if random.random() < 0.8 else "auto"
    options = {"gamma": gamma, "seed": number, "front_end": front_end if gamma < 1 else "auto"}
    length = round(log_uniform(random, 6000, 50_000))
    if gamma < 1:
        length = min(max(round(log_uniform(random, 1200, 9000) / gamma), 16_000), 2**18)
    if number % 5:
        return _anything(random, length, options)
    if gamma < 1:
        scene = scenes.cspb_like(FIRST_NUMBER + number // 5, length=length)
    else:
        makers = (*[scenes.cspb_like] * 3, scenes.in_the_field, scenes.stranger, scenes.noise)
        scene = makers[random.integers(len(makers))](FIRST_NUMBER + number // 5)
    return _example_of(scene, options)


def _example_of(scene: scenes.Scene, options: dict[str, Any]) -> Example:
    labels = (scene.label,) if scene.label else ()
    return Example(scene.samples, labels, scene.symbol_rate, scene.bandwidth, options)


def _long_and_sparse(random: Generator, number: int) -> Example:
    """The lines of x² and x⁴ are clear here, while the symbols are out of reach."""
    options = {"gamma": log_uniform(random, 0.008, 0.03), "seed": number, "front_end": "off"}
    if random.random() < 0.3:
        return _anything(random, 2**19, options)
    return _example_of(scenes.cspb_like(FIRST_NUMBER + number, length=2**19), options)


def _anything(random: Generator, length: int, options: dict[str, Any]) -> Example:
    is_sparse = options["gamma"] < 0.12
    # Few sparse captures of these can be named, so there they serve only as counterexamples.
    weights = np.array(
        [w / (3 if is_sparse and k in _NOT_SPARSE else 1) for k, w in _KINDS.items()]
    )
    kind = str(random.choice(list(_KINDS), p=weights / weights.sum()))
    if kind == "noise":
        return Example(_noise(random, length), (), None, None, options)
    period = log_uniform(random, 4, 25) if is_sparse else log_uniform(random, 2.5, 60)
    length = min(
        length, round(log_uniform(random, *_SYMBOLS) / min(1 / period, options["gamma"] / 2))
    )
    labels: tuple[str, ...]
    if kind in ("analog", "ofdm", "tone"):
        x, band = _without_symbols(random, kind, length, 1 / period)
        labels, rate = ("tone",) if kind == "tone" else ("unknown",), None
    else:
        x, band, labels, rate = _keyed(random, kind, length, period)
    x = unit_power(x) * np.exp(2j * np.pi * random.random())
    least_db = {"ook": 8, "2fsk": 4, "4fsk": 3, "8fsk": 12, "tone": 10}.get(kind, 2)
    snr_db = random.uniform(least_db, random.choice([14, 25, 40]))
    faults = 0.3 if is_sparse else random.choice([0.3, 1, 2])
    is_at_dc = kind != "tone" and random.random() < (0.2 if kind in ("ook", "bpsk") else 0.03)
    return Example(
        _received(random, x, band, snr_db, faults, is_at_dc), labels, rate, band, options
    )


def _beacon(random: Generator) -> Example:
    """A small transmitter: its amplifier saturates, and it may send HDLC flags most of the time."""
    kind = str(random.choice(["bpsk", "qpsk", "msk", "2fsk"], p=[0.55, 0.1, 0.15, 0.2]))
    period, count = log_uniform(random, 4, 20), round(log_uniform(random, 600, 3000))
    times, places = np.arange(count * period) / period + random.uniform(1, 2), np.arange(count + 40)
    frame = log_uniform(random, 200, 1500)
    is_idle = places % frame < random.choice([0, random.uniform(0.3, 0.95)]) * frame
    i, q = 1 - 2 * np.where(is_idle, places % 8 == 0, random.integers(2, size=(2, len(places))))
    if kind in ("bpsk", "qpsk"):
        roll_off = None if random.random() < 0.3 else random.uniform(0.3, 1)
        x = unit_power(shaped(i + 1j * q * (kind == "qpsk"), times, roll_off))
        x = x / (1 + np.abs(x / log_uniform(random, 0.4, 2.5)) ** 4) ** 0.25
        band = 1 + (roll_off or 1)
    else:
        index = 0.5 if kind == "msk" else log_uniform(random, 0.6, 1.5)
        x, band = frequency_keyed(i, times, index, random.choice([0, 0.5, 1])), 0.7 + index
    samples = _received(random, x, band / period, random.uniform(5, 25), 2, False)
    return Example(samples, (kind,), 1 / period, band / period)


def _data(random: Generator, count: int, size: int) -> np.ndarray:
    """Numbers below `size`: scrambled, or with the patterns that real packets have."""
    width, style = int(np.log2(size)), random.integers(11)
    numbers = random.integers(size, size=count)
    if style == 0:
        letters = random.choice(list(b"   abcdefghijklmnopqrstuvwxyz\0\0"), count)
        bits = np.unpackbits(letters.astype(np.uint8))[: count * width]
        numbers = bits.reshape(-1, width) @ 2 ** np.arange(width)
    elif style == 1:
        numbers = np.resize(numbers[: round(log_uniform(random, 40, 600))], count)
    elif style == 4:  # It idles between packets, on a short pattern such as HDLC's flags.
        idle = np.resize(random.integers(size, size=random.choice([3, 4, 8, 8, 16])), count)
        frame = log_uniform(random, 200, 1500)
        numbers = np.where(
            np.arange(count) % frame < random.uniform(0.2, 0.85) * frame, idle, numbers
        )
    elif style in (2, 3):
        frame = round(log_uniform(random, 60, 600))
        places, share = np.arange(count) % frame, random.uniform(0.05, 0.45 if size < 8 else 0.2)
        fixed = (
            places % 2 * (size - 1) if style == 2 else numbers[places] // (size // 2) * (size // 2)
        )
        numbers = np.where(places < share * frame, fixed, numbers)
    return numbers


def _chips(random: Generator, count: int) -> np.ndarray:
    """Bits, perhaps in Manchester code, or as the width or the spacing of pulses."""
    bits = _data(random, count, 2)
    codes = [([0], [1]), ([0, 1], [1, 0]), ([1, 0, 0], [1, 1, 0]), ([1, 0, 0, 0], [1, 1, 1, 0])]
    codes += [([1, 0, 0], [1, 0, 0, 0, 0]), ([1, 0], [1, 1, 0])]
    code = codes[random.choice(len(codes), p=[0.45, 0.25, 0.08, 0.08, 0.08, 0.06])]
    return np.concatenate([code[bit] for bit in bits[: count // len(code[0]) + 1]])[:count]


def _keyed(
    random: Generator, kind: str, length: int, period: float
) -> tuple[Signal, float, tuple[str, ...], float | None]:
    size = {"4fsk": 4, "8fsk": 8}.get(kind, 2)
    index = log_uniform(random, 0.25, 8) if size == 2 else log_uniform(random, 0.22, 1.5)
    if kind == "2fsk":
        index = random.choice(
            [index, index, 1.0, random.uniform(0.45, 0.55)], p=[0.4, 0.4, 0.08, 0.12]
        )
    elif kind == "4fsk" and random.random() < 0.5:
        index = random.choice([0.25, 0.25, random.uniform(0.24, 0.35)])
    if "fsk" in kind or kind == "ook":
        period = max(period, 4 if kind == "ook" else 1.6 * (1 + (size - 1) * index))
    times = np.arange(length) / period + random.uniform(1, 2)
    count = int(times[-1]) + 40
    roll_off = None if random.random() < 0.12 else random.uniform(0.1, 1)
    band = 2.0 if roll_off is None else 1 + roll_off

    if kind == "msk" and random.random() < 0.15:
        x = shaped(
            (2 * _data(random, count, 2) - 1) * 1j ** np.arange(count), times, roll_off or 0.5
        )
    elif kind == "msk" or "fsk" in kind:
        index = 0.5 if kind == "msk" else index
        is_coded = kind == "2fsk" and random.random() < 0.4
        levels = 2 * (_chips(random, count) if is_coded else _data(random, count, size)) - size + 1
        if kind == "2fsk" and random.random() < 0.06:  # A teleprinter, with 1.5 stop bits.
            characters = np.repeat(levels[: count // 5 * 5].reshape(-1, 5), 2, axis=1)
            halves = np.pad(characters, ((0, 0), (2, 3)), constant_values=(-1, 1)).ravel()
            return (
                frequency_keyed(halves, 2 * times, index / 2, None),
                (1 + index) / period,
                (kind,),
                1 / period,
            )
        smoothing = random.choice([0, 0.3, 0.5, 1] if size == 2 else [0, 0.7, 1, -1])
        x = frequency_keyed(levels, times, index, max(smoothing, 0))
        if smoothing < 0:  # As DMR and P25 shape their symbols.
            frequency = shaped(levels + 0j, times, 0.2).real
            frequency = (
                frequency
                if random.random() < 0.5
                else fftconvolve(frequency, np.ones(int(period)) / int(period), "same")
            )
            x = np.exp(1j * np.pi * index / period * np.cumsum(frequency))
        band = 1.2 if kind == "msk" else 1 + (size - 1) * index
        labels = ("2fsk", "msk") if kind == "2fsk" and abs(index - 0.5) < 0.03 else (kind,)
        return x, band / period, ("unknown",) if kind == "8fsk" else labels, 1 / period
    elif kind == "ook":
        return _on_off(random, times, period)
    elif kind == "oqpsk":
        i, q = (2.0 * _data(random, count, 2) - 1 + 0j for _ in range(2))
        x = shaped(i, times, roll_off) + 1j * shaped(q, times - 0.5, roll_off)
    elif kind == "pi4dqpsk":
        x = shaped(
            np.exp(0.25j * np.pi * np.cumsum(2 * _data(random, count, 4) - 3)), times, roll_off
        )
    else:
        points = POINTS.get(kind, _OTHER_POINTS[random.integers(len(_OTHER_POINTS))])
        x = shaped(points[_data(random, count, len(points))], times, roll_off)
    return x, band / period, (kind if kind != "other points" else "unknown",), 1 / period


def _on_off(
    random: Generator, times: np.ndarray, period: float
) -> tuple[Signal, float, tuple[str, ...], float | None]:
    """From a cheap oscillator, which starts late, sags, and moves in frequency."""
    chips, rate = _chips(random, int(times[-1]) + 40), 1 / period
    if random.random() < 0.15:
        return shaped(chips + 0j, times, random.uniform(0.3, 1)), 2 * rate, ("ook",), rate
    is_loose = random.random() < 0.25
    widths = np.where(chips, random.uniform(0.75, 1.25) if is_loose else 1, 1)
    edges = np.cumsum(widths) + random.normal(size=len(chips)) * random.uniform(0, 0.05)
    x = chips.take(np.searchsorted(edges, times), mode="wrap").astype(float)
    x = np.minimum(x, np.roll(x, round(random.uniform(0, 0.3) * period * random.integers(2))))
    x = lfilter([1], [1, -np.exp(-1 / (log_uniform(random, 0.01, 0.2) * period))], x)
    x *= 1 + random.uniform(0, 0.12) * low_passed_noise(random, len(x), rate / 8 + 2 / len(x))
    turns = np.cumsum(low_passed_noise(random, len(x), rate / 4 + 2 / len(x))) * rate
    x = (x + random.uniform(0, 0.12) * x.max()) * np.exp(
        2j * np.pi * log_uniform(random, 0.001, 0.15) * turns
    )
    return x, 2 * rate, ("ook",), None if is_loose else rate


def _without_symbols(
    random: Generator, kind: str, length: int, band: float
) -> tuple[Signal, float]:
    n, cutoff = np.arange(length), band / 4
    if kind == "tone":
        wander = low_passed_noise(random, length, log_uniform(random, 2, 10) / length)
        return np.exp(1j * log_uniform(random, 0.01, 5) * wander), log_uniform(
            random, 30, 1000
        ) / length
    if kind == "ofdm":
        size = int(random.choice([32, 64, 256, 1024]))
        return ofdm(random, length, size, int(size * random.uniform(0.15, 0.85)))
    tones = random.uniform(0.2, 1, random.integers(1, 4)) * cutoff
    audio = low_passed_noise(random, length, cutoff)
    source = random.integers(5)
    if source == 0:
        audio = np.sin(2 * np.pi * (np.outer(n, tones) + random.random(len(tones)))).sum(axis=1)
    elif source == 1:  # Like speech: the harmonics of a moving pitch, in syllables.
        slow = [low_passed_noise(random, length, cutoff / 300 + 3 / length) for _ in range(2)]
        pitch = np.cumsum(cutoff / 20 * np.exp(0.15 * slow[0]))
        audio = np.sum([random.random() * np.sin(2 * np.pi * k * pitch) for k in range(2, 16)], 0)
        audio = audio * np.maximum(slow[1] + 0.7, 0.02) ** 2
    elif source == 2:  # Audio FSK.
        levels = random.choice([-1, 1], int(length * cutoff / 2) + 3)
        audio = tuned(frequency_keyed(levels, n * cutoff / 2, 0.83, None), 0.7 * cutoff).real
    audio = audio / audio.std()
    form = random.choice(
        ["fm", "am", "dsb", "ssb", "chirp", "two"], p=[0.4, 0.15, 0.05, 0.2, 0.1, 0.1]
    )
    if form == "fm":
        deviation = cutoff * log_uniform(random, 0.2, 2.5)
        return np.exp(2j * np.pi * deviation * np.cumsum(audio)), 4 * deviation + 2 * cutoff
    if form == "am" or (form == "dsb" and source):
        return (form == "am") + random.uniform(0.2, 0.5) * audio + 0j, 2 * cutoff
    if form == "chirp":
        span = 2 ** random.integers(3, 10) / band
        shifts = random.uniform(size=length)[(n // span).astype(int)] * (random.random() < 0.7)
        return np.exp(2j * np.pi * band * np.cumsum((n / span + shifts) % 1 - 0.5)), band
    if form == "two":
        one, other = (
            _keyed(random, "qpsk", length, random.uniform(1.2, 2) / band)[0] for _ in "ab"
        )
        return unit_power(one) + tuned(unit_power(other), random.uniform(-0.3, 0.3) * band), band
    if source == 0:  # The sideband of tones would be tones, so it is a receiver's data audio.
        bits = 2.0 * _data(random, int(length * cutoff) + 40, 2) - 1
        audio = shaped(bits + 0j, n * cutoff, random.uniform(0.3, 1)).real
    return np.fft.ifft(np.fft.fft(audio) * (n < length / 2)), cutoff


def _received(
    random: Generator, x: Signal, band: float, snr_db: float, faults: float, is_at_dc: bool
) -> Signal:
    """`faults` scales how often each one comes."""
    length, cycle = len(x), 1 / min(band, 1)

    def happens(probability: float) -> bool:
        return random.random() < faults * probability

    if happens(0.15):
        for _ in range(random.integers(1, 3)):
            delay = max(1, round(random.uniform(0.2, 3) * cycle))
            x = x + random.uniform(0.05, 0.45) * np.exp(7j * random.random()) * np.roll(x, delay)
    if happens(0.12):  # An amplifier that compresses, and turns the phase as it does.
        x = x / (1 + np.abs(x / random.uniform(1, 2)) ** 4) ** 0.25
        x = x * np.exp(1j * random.uniform(-0.1, 0.1) * np.abs(x) ** 2)
    if happens(0.15):  # A filter that is tight, and off centre.
        edge = np.abs(np.fft.fftfreq(length) / band - random.uniform(-0.08, 0.08)) / random.uniform(
            0.35, 0.7
        )
        x = np.fft.ifft(np.fft.fft(x) / (1 + edge ** (2 * random.integers(2, 7))) ** 0.5)
    if happens(0.2):
        x = x * np.exp(
            1j
            * np.cumsum(random.normal(size=length))
            * log_uniform(random, 0.003, 0.05)
            / cycle**0.5
        )
    if happens(0.12):
        slow = low_passed_noise(
            random, length, 1 / (log_uniform(random, 300, 3000) * cycle) + 2 / length
        )
        x = x * 10 ** (random.uniform(0.5, 3) * slow / 20)
    if happens(0.12) and not is_at_dc:
        x = tuned(x, 0, random.choice([-1, 1]) * log_uniform(random, 0.002, 0.6) * band, 0.3)
    if happens(0.12) and band < 0.25:  # Neighbours, which may overlap its skirts.
        spacing = random.uniform(0.6, 1.4) * band
        others = (tuned(np.roll(x, side * length // 3), side * spacing) for side in (-1, 1))
        x = x + sum(random.uniform(0, 0.5) * other for other in others)
    if happens(0.04):  # A tone in its band.
        x = x + tuned(
            np.full(length, x.std() * log_uniform(random, 0.2, 2) + 0j),
            random.uniform(-0.5, 0.5) * band,
        )
    if happens(0.025):  # A filter whose edge lies within its band.
        into_slope = (np.fft.fftfreq(length) / band - random.uniform(-0.3, 0.2)) * random.uniform(
            6, 40
        )
        x = np.fft.ifft(np.fft.fft(x) * expit(into_slope))
    x = unit_power(x)
    if happens(0.25):
        on = min(log_uniform(random, 80, 1500) * cycle, length / 2)
        slots, places = np.divmod(np.arange(length) + on, on / min(random.uniform(0.1, 1.1), 1))
        x = x * (places < on) * np.exp(7j * random.random(int(slots[-1]) + 1))[slots.astype(int)]

    is_real = happens(0.1) and band < 0.3 and not is_at_dc
    carrier = (
        random.uniform(0.2, 0.3) if is_real else random.uniform(-0.45, 0.45) * max(0, 0.9 - band)
    )
    x = noisy(random, x if is_at_dc else tuned(x, carrier), band, snr_db)
    if is_real:
        return x.real
    if happens(0.1):
        x = x + random.uniform(0.01, 0.06) * np.exp(7j * random.random()) * x.conj()
    if happens(0.1) or (is_at_dc and random.random() < 0.4):
        x = x + random.uniform(0.05, 0.6) * np.exp(7j * random.random())
    if happens(0.06):
        limit = random.uniform(1, 2) * np.quantile(np.abs(x), 0.9) / 1.6
        x = x.real.clip(-limit, limit) + 1j * x.imag.clip(-limit, limit)
    return x


def _noise(random: Generator, length: int) -> Signal:
    """What a receiver gives on an empty channel."""
    x, kind = white_noise(random, length), random.integers(5)
    floor = log_uniform(random, 1e-3, 0.2) * white_noise(random, length)
    if kind == 0:
        low = random.uniform(0.005, 0.05)
        passband = butter(
            random.integers(2, 10),
            [low, low + random.uniform(0.08, 0.85)],
            "bandpass",
            output="sos",
        )
        return (sosfilt(passband, x) + floor / 5).real
    if kind == 1:
        return (
            sosfilt(butter(random.integers(2, 14), random.uniform(0.6, 0.95), output="sos"), x)
            + floor
        )
    if kind == 2:
        slope = butter(random.integers(1, 4), log_uniform(random, 0.02, 0.6), output="sos")
        return tuned(sosfilt(slope, x), random.uniform(-0.3, 0.3) * random.integers(2)) + floor
    if kind == 3:  # A gain that steps.
        gains = 10 ** random.uniform(-0.5, 0.5, 8)[np.arange(length) * 8 // length]
        return gains * sosfilt(butter(6, random.uniform(0.6, 0.95), output="sos"), x) + floor
    hits = (random.random(length) < log_uniform(random, 1e-4, 3e-2)) * white_noise(random, length)
    return x + log_uniform(random, 5, 100) * lfilter([1], [1, -random.uniform(0, 0.9)], hits)
