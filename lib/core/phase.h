// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

inline double frequency_distance(double a, double b)
{
    return std::abs(wrap_frequency(a - b));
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

//! exp(j 2 pi frequency index)
inline std::complex<double> phasor(double frequency, int64_t index)
{
    const uint64_t phase = phase_step(frequency) * static_cast<uint64_t>(index);
    return std::polar(1.0,
                      static_cast<double>(static_cast<int64_t>(phase)) * pi * 0x1p-63);
}

} // namespace gr::cthocs::core
