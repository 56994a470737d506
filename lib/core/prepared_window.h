// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"
#include "measurement.h"
#include "plane_buffer.h"

#include <gnuradio/cthocs/settings.h>

namespace gr::cthocs::core {

/*!
 * \brief A window's kept samples, laid out for the kernels.
 *
 * The samples are scaled by a power of two, so that float32 holds their products at any
 * input level. They are cut into segments of equal duration, each padded with weightless
 * entries to a whole number of vectors.
 */
class prepared_window
{
public:
    //! Kernels run on at most this many entries at once: in cache, and with short sums.
    static constexpr size_t block_length = 512;

    //! \p segment_count is a multiple of part_count.
    prepared_window(size_t channel_count, taper_kind taper, size_t segment_count);

    //! Leaves out the positions at which some channel is NaN or infinite.
    void load(kept_samples kept, int64_t start_sample, int64_t length);

    int64_t length() const { return d_length; }
    int64_t middle_sample() const { return d_middle_sample; }
    size_t sample_count() const { return d_sample_count; }

    //! The stored samples are the input times 2^scale_exponent().
    int scale_exponent() const { return d_scale_exponent; }

    //! Lines closer than this, in cycles a sample, are one line.
    double resolution() const { return 0.5 / static_cast<double>(d_length); }

    size_t entry_count() const { return d_segment_starts.back(); }
    size_t segment_count() const { return d_segment_starts.size() - 1; }
    const int32_t* offsets() const { return d_offsets.data(); } //!< From the middle.
    const float* weights() const { return d_weights.data(); }
    double weight_sum() const { return d_weight_sum; }
    const std::array<double, part_count>& part_shares() const { return d_part_shares; }
    kernels::planes channel(size_t index) { return d_channels[index].planes(); }

    //! Calls visit(first_entry, count) over segments [first, last), a block at a time.
    template <typename Visitor>
    void for_each_block(size_t first, size_t last, Visitor&& visit) const
    {
        const size_t end = d_segment_starts[last];
        for (size_t entry = d_segment_starts[first]; entry < end; entry += block_length)
            visit(entry, std::min(block_length, end - entry));
    }

private:
    float peak_magnitude(const kept_samples& kept) const;
    kept_samples finite_only(const kept_samples& kept);
    void update_taper();
    double
    load_segment(const kept_samples& kept, size_t first, size_t count, size_t entry);

    taper_kind d_taper;
    std::vector<float> d_taper_weights;

    int64_t d_length = 0;
    int64_t d_middle_sample = 0;
    size_t d_sample_count = 0;
    int d_scale_exponent = 0;
    double d_weight_sum = 0;
    std::array<double, part_count> d_part_shares{};
    std::vector<size_t> d_segment_starts;
    volk::vector<int32_t> d_offsets;
    volk::vector<float> d_weights;
    std::vector<plane_buffer> d_channels;

    std::vector<int64_t> d_finite_positions;
    std::vector<sample> d_finite_values;
    std::vector<const sample*> d_finite_channels;
};

} // namespace gr::cthocs::core
