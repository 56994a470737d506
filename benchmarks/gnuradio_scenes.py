# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals from GNU Radio's own modulators, through its channel and hardware-impairment models."""

from typing import Any

import numpy as np
from gnuradio import analog, blocks, channels, digital, gr
from scenes import LENGTH, Scene

SNR_DB = 15
_MODULATORS = {
    "BPSK": "bpsk",
    "QPSK": "qpsk",
    "8PSK": "8psk",
    "16QAM": "16qam",
    "64QAM": "64qam",
    "GMSK": "msk",
    "GFSK": "2fsk",
    "CPFSK": "2fsk",
}


def _modulator(
    kind: str, samples_per_symbol: int, random: np.random.Generator
) -> tuple[list, float]:
    """Blocks that take packed bytes, and their bandwidth in symbol rates."""
    if kind == "GMSK":
        return [digital.gmsk_mod(samples_per_symbol, bt=random.uniform(0.3, 0.5))], 1.0
    index = random.uniform(0.7, 1.5)
    if kind == "GFSK":
        sensitivity = np.pi * index / samples_per_symbol
        return [digital.gfsk_mod(samples_per_symbol, sensitivity, bt=0.5)], 1 + index
    if kind == "CPFSK":
        unpack = blocks.packed_to_unpacked_bb(1, gr.GR_MSB_FIRST)
        return [unpack, analog.cpfsk_bc(index, 1.0, samples_per_symbol)], 1 + index
    constellation: Any = {
        "BPSK": digital.constellation_bpsk,
        "QPSK": digital.constellation_qpsk,
        "8PSK": digital.constellation_8psk,
        "16QAM": digital.constellation_16qam,
        "64QAM": lambda: digital.qam_constellation(64),
    }[kind]()
    roll_off = random.uniform(0.2, 0.5)
    modulator = digital.generic_mod(constellation.base(), False, samples_per_symbol, True, roll_off)
    return [modulator], 1 + roll_off


def _run(source: Any, *chain: Any) -> np.ndarray:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, *chain, sink)
    graph.run()
    return np.array(sink.data())


def from_gnuradio(number: int) -> Scene:
    random = np.random.default_rng([5, number])
    kind = list(_MODULATORS)[number % len(_MODULATORS)]
    samples_per_symbol = int(random.integers(4, 17))
    modulator, band = _modulator(kind, samples_per_symbol, random)
    data = random.integers(256, size=LENGTH // samples_per_symbol + 64).tolist()
    x = _run(blocks.vector_source_b(data), *modulator)[512:][: LENGTH + 256]

    clock_ratio = 1 + random.uniform(-1e-4, 1e-4)
    taps = np.r_[1, random.uniform(0, 0.25, 2) * np.exp(2j * np.pi * random.uniform(size=2))]
    x /= np.std(np.convolve(x, taps))
    channel = channels.channel_model(
        noise_voltage=(samples_per_symbol / band / 10 ** (SNR_DB / 10)) ** 0.5,
        frequency_offset=random.uniform(-0.05, 0.05),
        epsilon=clock_ratio,
        taps=taps.tolist(),
        noise_seed=number + 1,
    )
    hardware = channels.impairments(
        phase_noise_mag=random.uniform(-30, -10),
        magbal=random.uniform(0, 0.5),
        phasebal=random.uniform(-3, 3),
        q_ofs=random.uniform(-0.1, 0.1),
        i_ofs=random.uniform(-0.1, 0.1),
        gamma=random.uniform(0, 0.01),
        beta=random.uniform(-0.01, 0),
    )
    x = _run(blocks.vector_source_c(x.tolist()), channel, hardware)[:LENGTH]
    return Scene(x, kind, _MODULATORS[kind], clock_ratio / samples_per_symbol)
