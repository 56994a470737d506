// SPDX-License-Identifier: GPL-3.0-or-later
#include "finishing_sink.h"
#include "ports.h"

#include "core/orders.h"
#include "core/window_feeder.h"

#include <gnuradio/cthocs/window_sink.h>

namespace gr::cthocs {

class window_sink_impl : public window_sink, public finishing_sink
{
public:
    window_sink_impl(handler handle,
                     int64_t window_length,
                     double gamma,
                     uint64_t seed,
                     const std::vector<double>& lags,
                     std::function<void()> on_finish)
        : gr::block("window_sink", complex_ports(1), no_ports()),
          d_handle(std::move(handle)),
          d_on_finish(std::move(on_finish)),
          d_windows(core::channel_lags(lags).size(),
                    window_length,
                    0,
                    0,
                    [this](auto&&... window) { answer(window...); }),
          d_feeder(d_windows, lags, gamma, seed, 0)
    {
        message_port_register_out(d_port);
    }

private:
    void take(const gr_vector_const_void_star& inputs, size_t skip, size_t count) override
    {
        d_feeder.push(static_cast<const gr_complex*>(inputs[0]) + skip, count);
    }

    void finish() override
    {
        d_feeder.finish();
        try {
            if (d_on_finish)
                d_on_finish();
        } catch (const std::exception& error) {
            d_logger->error("could not finish: {:s}", error.what());
        }
    }

    void answer(const core::kept_samples& kept, int64_t start_sample, int64_t length)
    {
        kept_window window{
            start_sample, length, {kept.positions, kept.positions + kept.count}, {}};
        for (size_t c = 0; c < d_windows.channel_count(); ++c)
            window.channels.emplace_back(kept.channels[c], kept.channels[c] + kept.count);
        try {
            const pmt::pmt_t message = d_handle(window);
            if (!pmt::is_null(message))
                message_port_pub(d_port, message);
        } catch (const std::exception& error) {
            d_logger->error("skipping the window at sample {:d}: {:s}", start_sample,
                            error.what());
        }
    }

    const pmt::pmt_t d_port = pmt::intern("verdict");
    handler d_handle;
    std::function<void()> d_on_finish;
    core::window_cutter d_windows;
    core::window_feeder d_feeder;
};

window_sink::sptr window_sink::make(handler handle,
                                    int64_t window_length,
                                    double gamma,
                                    uint64_t seed,
                                    const std::vector<double>& lags,
                                    std::function<void()> on_finish)
{
    return gnuradio::make_block_sptr<window_sink_impl>(
        std::move(handle), window_length, gamma, seed, lags, std::move(on_finish));
}

} // namespace gr::cthocs
