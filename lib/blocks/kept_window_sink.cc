// SPDX-License-Identifier: GPL-3.0-or-later
#include "kept_window_sink.h"

#include "ports.h"

#include "core/orders.h"
#include "core/require.h"

#include <gnuradio/cthocs/settings.h>

#include <array>
#include <utility>

namespace gr::cthocs {

io_signature::sptr kept_window_sink::layout::inputs() const
{
    return clock ? complex_ports(1)
                 : complex_ports_and(core::channel_lags(lags).size(), sizeof(int64_t));
}

kept_window_sink::kept_window_sink(const layout& shape,
                                   window_handler handle,
                                   const std::vector<std::string>& ports,
                                   double sample_rate_hz,
                                   const stream_settings& stream)
    : window_intake(
          std::move(handle), ports, shape.window_length, sample_rate_hz, stream),
      d_windows(core::channel_lags(shape.lags).size(),
                shape.window_length,
                shape.overlap,
                0,
                [this](auto&&... window) { hand_over(window...); }),
      d_min_spacing(shape.clock ? shape.clock->min_spacing : 1)
{
    if (shape.clock)
        d_feeder.emplace(d_windows, shape.lags, *shape.clock, 0);
}

bool kept_window_sink::start()
{
    d_is_resuming = d_windows.has_had_samples();
    start_intake();
    return finishing_sink::start();
}

void kept_window_sink::change_gamma(double gamma)
{
    core::require(d_feeder.has_value(), "this block has no clock, and so no gamma");
    core::sampling_clock::check({gamma, 0, d_min_spacing});
    d_new_gamma = gamma;
}

void kept_window_sink::take(const gr_vector_const_void_star& inputs,
                            size_t skip,
                            size_t count)
{
    const auto channel = [&](size_t c) {
        return static_cast<const gr_complex*>(inputs[c]) + skip;
    };
    if (d_feeder) {
        if (const double gamma = d_new_gamma.exchange(0))
            d_feeder->set_gamma_from_next_window(gamma);
        walk(skip, count, nullptr, [&](size_t first, size_t length) {
            d_feeder->push(channel(0) + first, length);
        });
        return;
    }
    const auto* indices = static_cast<const int64_t*>(inputs.back()) + skip;
    const auto push = [&](size_t first, size_t length) {
        if (d_is_resuming)
            cut(0, indices[first]);
        std::array<const gr_complex*, max_channels> channels;
        for (size_t c = 0; c < d_windows.channel_count(); ++c)
            channels[c] = channel(c) + first;
        d_windows.push({indices + first, channels.data(), length});
    };
    walk(skip, count, indices, std::cref(push)); // A copy would allocate at each call.
}

//! Without the tag, a stream of kept samples ends at the last of them.
void kept_window_sink::on_last_item(uint64_t last_item)
{
    if (d_feeder)
        return;
    std::vector<tag_t> tags;
    const auto index_port = static_cast<unsigned>(d_windows.channel_count());
    get_tags_in_range(tags, index_port, last_item, last_item + 1, stream_length_key());
    for (const tag_t& tag : tags)
        d_windows.advance_to(static_cast<int64_t>(pmt::to_uint64(tag.value)));
}

void kept_window_sink::cut(int64_t end_sample, int64_t start_sample)
{
    if (d_feeder)
        d_feeder->start_afresh();
    else
        d_windows.jump(std::exchange(d_is_resuming, false) ? 0 : end_sample,
                       start_sample);
}

void kept_window_sink::finish(bool is_stopping)
{
    if (is_stopping)
        queue().hurry();
    if (d_feeder)
        d_feeder->finish();
    else
        d_windows.finish();
    queue().drain();
}

void kept_window_sink::hand_over(const core::kept_samples& kept,
                                 int64_t start_sample,
                                 int64_t length)
{
    stream_window window;
    window.start_sample = start_sample;
    window.length = length;
    if (d_feeder)
        window.gamma = d_feeder->gamma();
    window.indices.assign(kept.positions, kept.positions + kept.count);
    for (size_t c = 0; c < d_windows.channel_count(); ++c)
        window.channels.emplace_back(kept.channels[c], kept.channels[c] + kept.count);
    submit(std::move(window));
}

} // namespace gr::cthocs
