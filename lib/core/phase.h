// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>

namespace gr::cthocs::core {

constexpr double pi = 3.14159265358979323846;

//! The alias of a frequency, in cycles a sample, that lies in [-1/2, 1/2).
inline double wrap_frequency(double frequency)
{
    const double wrapped = frequency - std::nearbyint(frequency);
    return wrapped == 0.5 ? -0.5 : wrapped;
}

/*!
 * A frequency in 2^-64 turns a sample. Its product with a sample index wraps as a phase
 * does, so no precision is lost however long the stream runs.
 */
inline uint64_t phase_step(double frequency)
{
    return static_cast<uint64_t>(
        static_cast<int64_t>(wrap_frequency(frequency) * 0x1p64));
}

//! In cycles a sample, from -1/2 on.
inline double frequency_of(uint64_t step)
{
    return wrap_frequency(static_cast<double>(static_cast<int64_t>(step)) * 0x1p-64);
}

//! The shorter way round the circle.
inline uint64_t step_distance(uint64_t a, uint64_t b) { return std::min(a - b, b - a); }

//! Of a phase in 2^-64 turns.
inline std::complex<double> phasor(uint64_t phase)
{
    return std::polar(1.0,
                      static_cast<double>(static_cast<int64_t>(phase)) * pi * 0x1p-63);
}

//! exp(j 2 pi frequency index)
inline std::complex<double> phasor(double frequency, int64_t index)
{
    return phasor(phase_step(frequency) * static_cast<uint64_t>(index));
}

} // namespace gr::cthocs::core
