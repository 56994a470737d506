// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <gnuradio/cthocs/api.h>

#include <array>
#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief Delay lines that are read only where someone asks: x(t - lag) for chosen t.
 *
 * The stream is zero outside the samples given. Integer lags copy samples. Fractional
 * ones interpolate, with an error below -80 dB within 0.4 of the sample rate.
 */
class CTHOCS_API delay_bank
{
public:
    static constexpr int interpolator_taps = 32;

    explicit delay_bank(const std::vector<double>& lags, int64_t start_sample = 0);

    size_t channel_count() const { return d_lines.size(); }

    //! How many samples after t a read at t needs. Zero for integer lags >= 0.
    int64_t lookahead() const { return d_lookahead; }

    //! The index after the last sample given.
    int64_t end() const { return d_chunk_begin + d_chunk_length; }

    //! Makes the stream's next samples readable. They must stay valid until release().
    void acquire(const sample* chunk, size_t length);

    //! Copies from the chunk only what later reads can reach.
    void release();

    //! Sets the samples that were released to zero.
    void clear() { d_ring.assign(d_ring.size(), sample{}); }

    //! Positions rise, and none lies more than lookahead() before the current chunk.
    void read(size_t channel, const int64_t* positions, size_t count, sample* out) const;

private:
    struct line {
        int64_t delay; //!< Of the oldest sample that is read.
        bool fractional;
        // Even the unaligned kernel of VOLK 2.5 needs aligned taps.
        alignas(64) std::array<float, interpolator_taps> taps;
    };

    static line make_line(double lag);
    sample at(int64_t index) const;
    sample interpolate(const line& delayed, int64_t oldest) const;

    std::vector<line> d_lines;
    int64_t d_lookahead = 0;
    int64_t d_memory_length = 0;
    std::vector<sample> d_ring; //!< Its size is a power of two.

    const sample* d_chunk = nullptr;
    int64_t d_chunk_begin;
    int64_t d_chunk_length = 0;
};

} // namespace gr::cthocs::core
