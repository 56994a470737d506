// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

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

//! Word numbers of a seed that key its users, so that one seed can serve them all.
enum random_stream : uint64_t { clock_stream = 0, symbol_stream = 1, noise_stream = 2 };

} // namespace gr::cthocs::core
