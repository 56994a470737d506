// SPDX-License-Identifier: GPL-3.0-or-later
#include "capture_tags.h"
#include "ports.h"

#include "core/holding.h"
#include "core/require.h"

#include <gnuradio/cthocs/sample_and_hold.h>

#include <array>

namespace gr::cthocs {

class sample_and_hold_impl : public sample_and_hold
{
public:
    sample_and_hold_impl(size_t channels, hold_output output)
        : gr::block("sample_and_hold",
                    complex_ports_and(channels, sizeof(uint8_t)),
                    output == hold_output::kept
                        ? complex_ports_and(channels, sizeof(int64_t))
                        : complex_ports(channels)),
          d_output(output),
          d_levels(channels)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), ends_after(*this, 0) ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (ends_after(*this, 0)) {
            tag_stream_length();
            return WORK_DONE;
        }
        const int available = *std::min_element(ninput_items.begin(), ninput_items.end());
        const int length =
            std::min({available, noutput_items, static_cast<int>(d_ticks.size())});
        const auto* clock = static_cast<const uint8_t*>(input_items.back());
        d_tick_count = core::find_ticks(clock, length, d_ticks.data());

        for (unsigned c = 0; c < d_levels.size(); ++c) {
            write_channel(static_cast<const gr_complex*>(input_items[c]), length,
                          static_cast<gr_complex*>(output_items[c]), d_levels[c]);
            pass_tags(c, length);
        }
        if (d_output == hold_output::kept)
            std::transform(d_ticks.begin(), d_ticks.begin() + d_tick_count,
                           static_cast<int64_t*>(output_items.back()),
                           [&](int64_t tick) { return d_position + tick; });
        d_position += length;
        consume_each(length);
        return d_output == hold_output::kept ? static_cast<int>(d_tick_count) : length;
    }

private:
    void
    write_channel(const gr_complex* in, size_t length, gr_complex* out, gr_complex& level)
    {
        switch (d_output) {
        case hold_output::kept:
            return core::gather(in, d_ticks.data(), d_tick_count, out);
        case hold_output::zero_filled:
            return core::zero_fill(in, d_ticks.data(), d_tick_count, out, length);
        case hold_output::held:
            return core::hold(in, d_ticks.data(), d_tick_count, out, length, level);
        }
    }

    void pass_tags(unsigned channel, int length)
    {
        get_tags_in_window(d_tags, channel, 0, length);
        for (tag_t& tag : d_tags) {
            auto place = static_cast<int64_t>(tag.offset - nitems_read(channel));
            const auto sample = static_cast<uint64_t>(d_position + place);
            if (d_output == hold_output::kept)
                place = std::lower_bound(d_ticks.begin(), d_ticks.begin() + d_tick_count,
                                         place) -
                        d_ticks.begin();
            tag.offset = nitems_written(channel) + place;
            add_item_tag(channel, tag);
            if (d_output == hold_output::kept && is_capture_tag(tag))
                add_item_tag(channel, tag.offset, tagged_sample_key(),
                             pmt::from_uint64(sample));
        }
    }

    // The item is already written, but a cumulant sink leaves it unconsumed until now.
    void tag_stream_length()
    {
        const auto index_port = static_cast<unsigned>(d_levels.size());
        if (d_output == hold_output::kept && nitems_written(index_port) > 0)
            add_item_tag(index_port, nitems_written(index_port) - 1, stream_length_key(),
                         pmt::from_uint64(d_position));
    }

    hold_output d_output;
    std::vector<gr_complex> d_levels;
    int64_t d_position = 0;
    std::array<int64_t, 8192> d_ticks;
    size_t d_tick_count = 0;
    std::vector<tag_t> d_tags;
};

sample_and_hold::sptr sample_and_hold::make(int channels, hold_output output)
{
    core::require(channels >= 1, "channels must be at least 1, not ", channels);
    return gnuradio::make_block_sptr<sample_and_hold_impl>(channels, output);
}

} // namespace gr::cthocs
