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
 * input level. Each part of the window has a lane: entry i is from part i % part_count.
 * So a vector of running sums holds the parts' sums, and is never added across.
 *
 * Each part is cut into slices of equal duration. Within a slice, weightless entries fill
 * the lanes up to the longest.
 */
class prepared_window
{
public:
    prepared_window(size_t channel_count, taper_kind taper, size_t slice_count);

    //! Leaves out the positions at which some channel is NaN or infinite.
    void load(kept_samples kept, int64_t start_sample, int64_t length);

    int64_t length() const { return d_length; }
    int64_t middle_sample() const { return d_middle_sample; }
    size_t sample_count() const { return d_sample_count; }

    //! The stored samples are the input times 2^scale_exponent().
    int scale_exponent() const { return d_scale_exponent; }

    //! Lines closer than this phase step, half a cycle over the window, are one line.
    uint64_t resolution() const
    {
        return (uint64_t{1} << 63) / static_cast<uint64_t>(d_length);
    }

    size_t slice_count() const { return d_slice_starts.size() - 1; }
    size_t slice_start(size_t slice) const { return d_slice_starts[slice]; }
    size_t entry_count() const { return d_slice_starts.back(); }
    const int32_t* offsets() const { return d_offsets.data(); } //!< From the middle.
    const float* weights() const { return d_weights.data(); }
    double weight_sum() const { return d_weight_sum; }
    const std::array<float, part_count>& part_shares() const { return d_part_shares; }
    kernels::planes channel(size_t index) { return d_channels[index].planes(); }

private:
    float peak_magnitude(const kept_samples& kept) const;
    kept_samples finite_only(const kept_samples& kept);
    void update_taper();
    void find_slices(const kept_samples& kept, int64_t start_sample);
    void load_run(const kept_samples& kept, size_t first, size_t count, size_t entry);
    void load_slice(const kept_samples& kept, size_t slice);

    taper_kind d_taper;
    std::vector<float> d_taper_weights;

    int64_t d_length = 0;
    int64_t d_middle_sample = 0;
    size_t d_sample_count = 0;
    int d_scale_exponent = 0;
    float d_scale = 1;
    double d_weight_sum = 0;
    std::array<double, part_count> d_part_weights{};
    std::array<float, part_count> d_part_shares{};
    std::vector<size_t> d_first_samples; //!< By part and slice, and then the count.
    std::vector<size_t> d_slice_starts;  //!< In entries.
    volk::vector<int32_t> d_offsets;
    volk::vector<float> d_weights;
    std::vector<plane_buffer> d_channels;

    std::vector<int64_t> d_finite_positions;
    std::vector<sample> d_finite_values;
    std::vector<const sample*> d_finite_channels;
};

} // namespace gr::cthocs::core
