// SPDX-License-Identifier: GPL-3.0-or-later
#include "capture_follower.h"
#include "ports.h"

#include "core/orders.h"
#include "core/sampler.h"

#include <gnuradio/cthocs/delay_lines.h>

namespace gr::cthocs {

class delay_lines_impl : public delay_lines
{
public:
    explicit delay_lines_impl(const std::vector<double>& lags)
        : gr::block("delay_lines",
                    complex_ports(1),
                    complex_ports(core::channel_lags(lags).size())),
          d_sampler(lags, {}),
          d_captures(std::nullopt, {})
    {
    }

    // Outputs that look ahead trail the input, and are still owed when it ends.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = ends_after(*this, 0) ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        int produced = 0;
        const auto write = [&](const core::kept_samples& delayed) {
            for (size_t c = 0; c < output_items.size(); ++c)
                std::copy_n(delayed.channels[c], delayed.count,
                            static_cast<gr_complex*>(output_items[c]) + produced);
            produced += static_cast<int>(delayed.count);
        };
        if (ends_after(*this, 0)) {
            d_sampler.flush(write, noutput_items);
            return produced > 0 ? produced : WORK_DONE;
        }

        if (d_run_left == 0)
            begin_run(ninput_items[0]);
        if (d_is_between_captures) {
            d_sampler.flush(write, noutput_items);
            if (produced > 0)
                return produced;
            d_sampler.forget_input();
            d_is_between_captures = false;
        }
        const int count = std::min({noutput_items, ninput_items[0], d_run_left});
        d_sampler.push(static_cast<const gr_complex*>(input_items[0]), count, write);
        d_run_left -= count;
        consume_each(count);
        return produced;
    }

private:
    //! A run ends before the next item at which a capture could begin.
    void begin_run(int available)
    {
        const uint64_t first = nitems_read(0);
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 1, available);
        const auto later = read_capture_tags(tags);
        d_run_left = later.empty() ? available : static_cast<int>(later[0].item - first);
        get_tags_in_window(tags, 0, 0, 1);
        d_captures.walk(
            tags, first, d_run_left, nullptr, [](size_t, size_t) {},
            [this](int64_t, int64_t) { d_is_between_captures = true; });
    }

    core::sampler d_sampler;
    capture_follower d_captures;
    int d_run_left = 0;
    bool d_is_between_captures = false;
};

delay_lines::sptr delay_lines::make(const std::vector<double>& lags)
{
    return gnuradio::make_block_sptr<delay_lines_impl>(lags);
}

} // namespace gr::cthocs
