// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phase.h"

#include <cstdint>
#include <utility>

namespace gr::cthocs::core {

/*!
 * Word number \p counter of the SplitMix64 sequence that starts from \p key
 * (Steele, Lea and Flood, 2014). Part of the clock's stored format: never change it.
 */
constexpr uint64_t random_word(uint64_t key, uint64_t counter)
{
    uint64_t word = key + (counter + 1) * 0x9e3779b97f4a7c15;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
}

//! Box and Muller: a complex Gaussian is an exponential power at a uniform angle.
inline std::pair<double, double> power_and_angle(uint64_t word)
{
    const double uniform = static_cast<double>((word >> 24) + 1) * 0x1p-40;
    return {-std::log(uniform), static_cast<double>(word & 0xffffff) * pi * 0x1p-23};
}

//! Word numbers of a seed that key its users, so that one seed can serve them all.
enum random_stream : uint64_t {
    clock_stream = 0,
    symbol_stream = 1,
    noise_stream = 2,
    phase_stream = 3,
    jitter_stream = 4
};

} // namespace gr::cthocs::core
