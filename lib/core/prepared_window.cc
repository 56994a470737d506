// SPDX-License-Identifier: GPL-3.0-or-later
#include "prepared_window.h"

#include <gnuradio/fft/window.h>

#include <algorithm>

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

} // namespace

prepared_window::prepared_window(size_t channel_count,
                                 taper_kind taper,
                                 size_t segment_count)
    : d_taper(taper),
      d_segment_starts(segment_count + 1),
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

double prepared_window::load_segment(const kept_samples& kept,
                                     size_t first,
                                     size_t count,
                                     size_t entry)
{
    const size_t padding = kernels::padded(count) - count;
    const float scale = std::ldexp(1.0f, d_scale_exponent);
    for (size_t c = 0; c < d_channels.size(); ++c) {
        const auto* in = reinterpret_cast<const float*>(kept.channels[c] + first);
        const kernels::planes out = channel(c) + entry;
        for (size_t i = 0; i < count; ++i) {
            out.re[i] = scale * in[2 * i];
            out.im[i] = scale * in[2 * i + 1];
        }
        std::fill_n(out.re + count, padding, 0.0f);
        std::fill_n(out.im + count, padding, 0.0f);
    }

    int32_t* offsets = d_offsets.data() + entry;
    const int64_t middle = d_middle_sample;
    for (size_t i = 0; i < count; ++i)
        offsets[i] = static_cast<int32_t>(kept.positions[first + i] - middle);
    std::fill_n(offsets + count, padding, 0);

    float* weights = d_weights.data() + entry;
    std::fill_n(weights + count, padding, 0.0f);
    if (d_taper == taper_kind::rectangular) {
        std::fill_n(weights, count, 1.0f);
        return static_cast<double>(count);
    }
    const float* taper_middle = &d_taper_weights[1 + d_length / 2];
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
        sum += weights[i] = std::max(taper_middle[offsets[i]], 1e-9f);
    return sum;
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
    d_length = length;
    d_middle_sample = start_sample + length / 2;
    update_taper();

    const size_t segments = segment_count();
    const size_t capacity = kept.count + segments * kernels::lane_multiple;
    if (capacity > d_offsets.size()) {
        d_offsets.resize(capacity);
        d_weights.resize(capacity);
        for (plane_buffer& buffer : d_channels)
            buffer.resize(capacity);
    }

    d_part_shares.fill(0);
    d_weight_sum = 0;
    size_t first = 0;
    for (size_t s = 0; s < segments; ++s) {
        const int64_t end_sample = start_sample + length * static_cast<int64_t>(s + 1) /
                                                      static_cast<int64_t>(segments);
        const int64_t* begin = kept.positions + first;
        const auto count = static_cast<size_t>(
            std::lower_bound(begin, kept.positions + kept.count, end_sample) - begin);
        const double weight = load_segment(kept, first, count, d_segment_starts[s]);
        d_part_shares[s * part_count / segments] += weight;
        d_weight_sum += weight;
        d_segment_starts[s + 1] = d_segment_starts[s] + kernels::padded(count);
        first += count;
    }
    for (double& share : d_part_shares)
        share /= d_weight_sum;
}

} // namespace gr::cthocs::core
