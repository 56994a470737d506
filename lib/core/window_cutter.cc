// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_cutter.h"

#include "require.h"

#include <gnuradio/cthocs/settings.h>

#include <algorithm>
#include <array>
#include <utility>

namespace gr::cthocs::core {

namespace {

// Leaves room for sums of indices and lengths.
constexpr int64_t max_sample_index = int64_t{1} << 62;

} // namespace

window_cutter::window_cutter(size_t channel_count,
                             int64_t window_length,
                             double overlap,
                             int64_t start_sample,
                             receiver receive)
    : d_receive(std::move(receive)),
      d_window_length(window_length),
      d_window_start(start_sample),
      d_stream_end(start_sample),
      d_covered_end(start_sample),
      d_channels(channel_count)
{
    require_in_range("window_length", window_length, 1, max_window_length);
    require(overlap >= 0 && overlap < 1, "overlap must be in [0, 1), not ", overlap);
    require_in_range("start_sample", start_sample, 0, max_sample_index);
    d_hop = std::max<int64_t>(
        1, std::llround(static_cast<double>(d_window_length) * (1 - overlap)));
}

void window_cutter::check_positions(const kept_samples& kept) const
{
    int64_t previous = d_stream_end - 1;
    size_t i = 0;
    while (i < kept.count && kept.positions[i] > previous)
        previous = kept.positions[i++];
    if (i < kept.count)
        require(false, "sample indices must rise, but ", kept.positions[i], " follows ",
                previous);
    require(previous < max_sample_index, "sample indices must be below 2^62, not ",
            previous);
}

void window_cutter::push(const kept_samples& kept)
{
    check_positions(kept);
    push_unchecked(kept);
}

void window_cutter::push_unchecked(const kept_samples& kept)
{
    d_has_had_samples |= kept.count > 0;
    const int64_t* end = kept.positions + kept.count;
    for (const int64_t* first = kept.positions; first != end;) {
        advance_to(*first);
        const int64_t* last =
            std::lower_bound(first, end, d_window_start + d_window_length);
        d_positions.insert(d_positions.end(), first, last);
        for (size_t c = 0; c < d_channels.size(); ++c) {
            const sample* values = kept.channels[c] + (first - kept.positions);
            d_channels[c].insert(d_channels[c].end(), values, values + (last - first));
        }
        advance_to(last[-1] + 1);
        first = last;
    }
}

void window_cutter::advance_to(int64_t end_sample)
{
    d_stream_end = std::max(d_stream_end, end_sample);
    while (d_window_start + d_window_length <= d_stream_end) {
        if (d_positions.empty()) {
            // One step over any gap, however many windows it spans.
            d_empty_run_start = d_empty_run_start.value_or(d_window_start);
            d_window_start +=
                (d_stream_end - d_window_length - d_window_start) / d_hop * d_hop;
        } else {
            end_empty_run();
            hand_over(d_positions.size(), d_window_start, d_window_length);
        }
        d_covered_end = d_window_start + d_window_length;
        d_window_start += d_hop;
        discard_before(d_window_start);
    }
}

void window_cutter::finish()
{
    end_empty_run();
    if (d_stream_end > d_covered_end)
        hand_over(d_positions.size(), d_window_start, d_stream_end - d_window_start);
    d_window_start = d_covered_end = d_stream_end;
    discard_before(d_window_start);
}

void window_cutter::jump(int64_t end_sample, int64_t start_sample)
{
    require_in_range("a capture's first sample", start_sample, 0, max_sample_index);
    // What came before a stream was joined is no window.
    if (d_has_had_samples)
        advance_to(end_sample);
    finish();
    d_window_start = d_covered_end = d_stream_end = start_sample;
}

int64_t window_cutter::window_start_from(int64_t sample) const
{
    return d_window_start + (sample - d_window_start + d_hop - 1) / d_hop * d_hop;
}

void window_cutter::hand_over(size_t count, int64_t start_sample, int64_t length)
{
    std::array<const sample*, max_channels> channels;
    for (size_t c = 0; c < d_channels.size(); ++c)
        channels[c] = d_channels[c].data();
    d_receive({d_positions.data(), channels.data(), count}, start_sample, length);
}

void window_cutter::end_empty_run()
{
    if (const auto start = std::exchange(d_empty_run_start, std::nullopt))
        hand_over(0, *start, d_covered_end - *start);
}

void window_cutter::discard_before(int64_t position)
{
    const auto count =
        std::lower_bound(d_positions.begin(), d_positions.end(), position) -
        d_positions.begin();
    d_positions.erase(d_positions.begin(), d_positions.begin() + count);
    for (auto& values : d_channels)
        values.erase(values.begin(), values.begin() + count);
}

} // namespace gr::cthocs::core
