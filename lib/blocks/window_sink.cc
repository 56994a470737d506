// SPDX-License-Identifier: GPL-3.0-or-later
#include "kept_window_sink.h"
#include "ports.h"

namespace gr::cthocs {

class window_sink_impl : public window_sink, public kept_window_sink
{
public:
    window_sink_impl(const layout& shape,
                     window_handler handle,
                     const std::string& name,
                     const std::vector<std::string>& ports,
                     double sample_rate_hz,
                     const stream_settings& stream,
                     std::function<void()> on_finish)
        : gr::block(name, shape.inputs(), no_ports()),
          kept_window_sink(shape, std::move(handle), ports, sample_rate_hz, stream),
          d_on_finish(std::move(on_finish))
    {
    }

    void set_gamma(double gamma) override { change_gamma(gamma); }

private:
    void finish(bool is_stopping) override
    {
        kept_window_sink::finish(is_stopping);
        try {
            if (d_on_finish)
                d_on_finish();
        } catch (const std::exception& error) {
            d_logger->error("could not finish: {:s}", error.what());
        }
    }

    std::function<void()> d_on_finish;
};

window_sink::sptr window_sink::make(window_handler handle,
                                    const std::string& name,
                                    const std::vector<std::string>& ports,
                                    int64_t window_length,
                                    double sample_rate_hz,
                                    const stream_settings& stream,
                                    std::optional<clock_settings> clock,
                                    const std::vector<double>& lags,
                                    std::function<void()> on_finish)
{
    return gnuradio::make_block_sptr<window_sink_impl>(
        kept_window_sink::layout{lags, clock, window_length, 0}, std::move(handle), name,
        ports, sample_rate_hz, stream, std::move(on_finish));
}

} // namespace gr::cthocs
