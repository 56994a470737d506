// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>

#include <functional>

namespace gr::cthocs {

//! The samples that the clock kept in one window.
struct kept_window {
    int64_t start_sample;
    int64_t length;
    std::vector<int64_t> indices;
    std::vector<std::vector<gr_complex>> channels; //!< One for each distinct lag, rising.
};

/*!
 * \brief Samples one complex stream, and calls a function on each window's kept samples.
 *
 * What the function returns, unless nil, is published on the port `verdict`. It runs in
 * the block's thread, so a slow one holds the stream back and nothing queues up. If it
 * throws, the error is logged and the stream goes on. A last partial window is handed
 * over too, and then \p on_finish is called.
 */
class CTHOCS_API window_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<window_sink>;
    using handler = std::function<pmt::pmt_t(const kept_window&)>;

    static sptr make(handler handle,
                     int64_t window_length,
                     double gamma,
                     uint64_t seed = 0,
                     const std::vector<double>& lags = {0.0},
                     std::function<void()> on_finish = {});
};

} // namespace gr::cthocs
