// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <algorithm>

//! The three outputs of a sample-and-hold, given the offsets at which its clock ticks.
namespace gr::cthocs::core {

//! Writes the offsets of the non-zero bytes, and returns their number.
inline size_t find_ticks(const uint8_t* clock, size_t length, int64_t* ticks)
{
    size_t count = 0;
    for (size_t i = 0; i < length; ++i) {
        // No branch: a random clock would defeat its prediction.
        ticks[count] = static_cast<int64_t>(i);
        count += clock[i] != 0;
    }
    return count;
}

inline void gather(const sample* in, const int64_t* ticks, size_t count, sample* out)
{
    for (size_t i = 0; i < count; ++i)
        out[i] = in[ticks[i]];
}

inline void zero_fill(
    const sample* in, const int64_t* ticks, size_t count, sample* out, size_t length)
{
    std::fill_n(out, length, sample{});
    for (size_t i = 0; i < count; ++i)
        out[ticks[i]] = in[ticks[i]];
}

//! \p level carries the held value from one call to the next.
inline void hold(const sample* in,
                 const int64_t* ticks,
                 size_t count,
                 sample* out,
                 size_t length,
                 sample& level)
{
    sample* from = out;
    for (size_t i = 0; i < count; ++i) {
        std::fill(from, out + ticks[i], level);
        from = out + ticks[i];
        level = in[ticks[i]];
    }
    std::fill(from, out + length, level);
}

} // namespace gr::cthocs::core
