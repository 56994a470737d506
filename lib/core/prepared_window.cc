// SPDX-License-Identifier: GPL-3.0-or-later
#include "prepared_window.h"

#include <gnuradio/fft/window.h>

#include <algorithm>
#include <numeric>

namespace gr::cthocs::core {

namespace {

// Parts under 2^4 keep the squared 8th power under 2^72, and leave the rest of float32's
// range to samples far weaker than the peak.
constexpr int peak_exponent = 4;

gr::fft::window::win_type window_type(taper_kind taper)
{
    switch (taper) {
    case taper_kind::hann:
        return gr::fft::window::WIN_HANN;
    case taper_kind::hamming:
        return gr::fft::window::WIN_HAMMING;
    case taper_kind::blackman:
        return gr::fft::window::WIN_BLACKMAN;
    default:
        return gr::fft::window::WIN_BLACKMAN_HARRIS;
    }
}

//! A binary search without branches, so that the processor overlaps several.
size_t count_below(const kept_samples& kept, int64_t limit)
{
    size_t first = 0;
    for (size_t count = kept.count; count > 1; count -= count / 2)
        first += kept.positions[first + count / 2] < limit ? count / 2 : 0;
    return first + (kept.positions[first] < limit);
}

} // namespace

prepared_window::prepared_window(size_t channel_count,
                                 taper_kind taper,
                                 size_t slice_count)
    : d_taper(taper),
      d_first_samples(part_count * slice_count + 1),
      d_slice_starts(slice_count + 1),
      d_channels(channel_count),
      d_finite_channels(channel_count)
{
}

float prepared_window::peak_magnitude(const kept_samples& kept) const
{
    std::array<float, max_channels> peaks;
    for (size_t c = 0; c < d_channels.size(); ++c)
        peaks[c] = kernels::peak_magnitude(
            reinterpret_cast<const float*>(kept.channels[c]), 2 * kept.count);
    return kernels::peak_magnitude(peaks.data(), d_channels.size());
}

kept_samples prepared_window::finite_only(const kept_samples& kept)
{
    const size_t channel_count = d_channels.size();
    d_finite_positions.clear();
    d_finite_values.resize(channel_count * kept.count);
    for (size_t i = 0; i < kept.count; ++i) {
        bool finite = true;
        for (size_t c = 0; c < channel_count; ++c) {
            const sample value = kept.channels[c][i];
            finite = finite && std::isfinite(value.real()) && std::isfinite(value.imag());
            d_finite_values[c * kept.count + d_finite_positions.size()] = value;
        }
        if (finite)
            d_finite_positions.push_back(kept.positions[i]);
    }
    for (size_t c = 0; c < channel_count; ++c)
        d_finite_channels[c] = &d_finite_values[c * kept.count];
    return {d_finite_positions.data(), d_finite_channels.data(),
            d_finite_positions.size()};
}

void prepared_window::update_taper()
{
    // Two points longer than the window: its zero ends would waste samples.
    const auto size = static_cast<size_t>(d_length) + 2;
    if (d_taper != taper_kind::rectangular && d_taper_weights.size() != size)
        d_taper_weights =
            gr::fft::window::build(window_type(d_taper), static_cast<int>(size), 0);
}

void prepared_window::find_slices(const kept_samples& kept, int64_t start_sample)
{
    const auto cuts = static_cast<int64_t>(part_count * slice_count());
    for (int64_t cut = 1; cut <= cuts; ++cut)
        d_first_samples[cut] = count_below(kept, start_sample + d_length * cut / cuts);
    for (size_t slice = 0; slice < slice_count(); ++slice) {
        size_t longest = 0;
        for (size_t cut = slice; cut + 1 < d_first_samples.size(); cut += slice_count())
            longest = std::max(longest, d_first_samples[cut + 1] - d_first_samples[cut]);
        d_slice_starts[slice + 1] = d_slice_starts[slice] + part_count * longest;
    }
}

void prepared_window::load_run(const kept_samples& kept,
                               size_t first,
                               size_t count,
                               size_t entry)
{
    const float scale = d_scale;
    for (size_t c = 0; c < d_channels.size(); ++c) {
        const sample* in = kept.channels[c] + first;
        const kernels::planes out = channel(c) + entry;
        for (size_t i = 0; i < count; ++i) {
            out.re[i * part_count] = scale * in[i].real();
            out.im[i * part_count] = scale * in[i].imag();
        }
    }

    int32_t* offsets = d_offsets.data() + entry;
    float* weights = d_weights.data() + entry;
    const int64_t* positions = kept.positions + first;
    const int64_t middle = d_middle_sample;
    for (size_t i = 0; i < count; ++i) {
        offsets[i * part_count] = static_cast<int32_t>(positions[i] - middle);
        weights[i * part_count] = 1;
    }
    double& part_weight = d_part_weights[entry % part_count];
    if (d_taper == taper_kind::rectangular) {
        part_weight += static_cast<double>(count);
        return;
    }
    const float* taper_middle = &d_taper_weights[1 + d_length / 2];
    for (size_t i = 0; i < count * part_count; i += part_count)
        part_weight += weights[i] = std::max(taper_middle[offsets[i]], 1e-9f);
}

void prepared_window::load_slice(const kept_samples& kept, size_t slice)
{
    // So many entries at a time stay in cache while their lanes are filled one by one.
    constexpr size_t run_length = 64;
    const size_t end = d_slice_starts[slice + 1];
    for (size_t entry = d_slice_starts[slice], done = 0; entry < end;
         entry += run_length * part_count, done += run_length) {
        const size_t entries = std::min(run_length * part_count, end - entry);
        std::fill_n(&d_offsets[entry], entries, 0);
        std::fill_n(&d_weights[entry], entries, 0.0f);
        for (plane_buffer& buffer : d_channels) {
            std::fill_n(&buffer.re[entry], entries, 0.0f);
            std::fill_n(&buffer.im[entry], entries, 0.0f);
        }
        for (size_t part = 0; part < part_count; ++part) {
            const size_t cut = part * slice_count() + slice;
            const size_t first = d_first_samples[cut] + done,
                         last = d_first_samples[cut + 1];
            if (first < last)
                load_run(kept, first, std::min(run_length, last - first), entry + part);
        }
    }
}

void prepared_window::load(kept_samples kept, int64_t start_sample, int64_t length)
{
    float peak = peak_magnitude(kept);
    if (!std::isfinite(peak)) {
        kept = finite_only(kept);
        peak = peak_magnitude(kept);
    }
    d_sample_count = kept.count;
    if (kept.count == 0)
        return;

    int exponent = 0;
    std::frexp(peak, &exponent);
    d_scale_exponent = std::min(peak_exponent - exponent, 126);
    d_scale = std::ldexp(1.0f, d_scale_exponent);
    d_length = length;
    d_middle_sample = start_sample + length / 2;
    update_taper();

    find_slices(kept, start_sample);
    if (entry_count() > d_offsets.size()) {
        // With room to spare, since the next window may keep a few more.
        const size_t capacity = entry_count() + entry_count() / 8;
        d_offsets.resize(capacity);
        d_weights.resize(capacity);
        for (plane_buffer& buffer : d_channels)
            buffer.resize(capacity);
    }

    d_part_weights.fill(0);
    for (size_t slice = 0; slice < slice_count(); ++slice)
        load_slice(kept, slice);
    d_weight_sum = std::accumulate(d_part_weights.begin(), d_part_weights.end(), 0.0);
    for (size_t part = 0; part < part_count; ++part)
        d_part_shares[part] = static_cast<float>(d_part_weights[part] / d_weight_sum);
}

} // namespace gr::cthocs::core
