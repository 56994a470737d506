// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>

#include <functional>

namespace gr::cthocs {

//! What a function has made of one window.
struct window_notes {
    pmt::pmt_t message;
    std::vector<std::pair<uint64_t, pmt::pmt_t>> tags; //!< Sample index and value.
};

/*!
 * \brief Calls a function on each window of a complex stream, and tags the stream.
 *
 * The message is published on the port `report`. The output need not be connected. If it
 * is, it repeats the input one window late, so that a tag `cthocs_signal` can sit on the
 * very sample that it is about. The function runs in the block's thread. If it throws,
 * the error is logged and the stream goes on. A last partial window is handed over too.
 */
class CTHOCS_API window_tagger : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<window_tagger>;
    using handler = std::function<window_notes(uint64_t start_sample,
                                               const std::vector<gr_complex>&)>;

    static sptr make(handler handle, int64_t window_length);
};

} // namespace gr::cthocs
