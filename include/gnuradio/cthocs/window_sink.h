// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/settings.h>
#include <gnuradio/cthocs/windowed_block.h>

namespace gr::cthocs {

//! Calls a function on the kept samples of each window.
class CTHOCS_API window_sink : virtual public windowed_block
{
public:
    using sptr = std::shared_ptr<window_sink>;

    /*!
     * \param name The block's, for the log.
     * \param ports The names of its message outputs.
     * \param clock If set, the block samples its one complex input. If not, the inputs
     *     are those of a cumulant_sink: kept channels, then their indices.
     * \param on_finish Called after the last window.
     */
    static sptr make(window_handler handle,
                     const std::string& name,
                     const std::vector<std::string>& ports,
                     int64_t window_length,
                     double sample_rate_hz,
                     const stream_settings& stream = {},
                     std::optional<clock_settings> clock = {},
                     const std::vector<double>& lags = {0.0},
                     std::function<void()> on_finish = {});

    //! From the next window on. Throws for a block without a clock.
    virtual void set_gamma(double gamma) = 0;
};

} // namespace gr::cthocs
