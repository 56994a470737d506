// SPDX-License-Identifier: GPL-3.0-or-later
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
          d_sampler(lags, 1.0, 0)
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
        const int count = std::min(noutput_items, ninput_items[0]);
        d_sampler.push(static_cast<const gr_complex*>(input_items[0]), count, write);
        consume_each(count);
        return produced;
    }

private:
    core::sampler d_sampler;
};

delay_lines::sptr delay_lines::make(const std::vector<double>& lags)
{
    return gnuradio::make_block_sptr<delay_lines_impl>(lags);
}

} // namespace gr::cthocs
