// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/logger.h>

#include <atomic>
#include <set>

namespace gr::cthocs {

//! Sends a block's messages, and bounds the receivers' queues, which GNU Radio does not.
class message_outlet
{
public:
    message_outlet(gr::basic_block& owner, gr::logger_ptr logger);

    /*!
     * A receiver that already has \p most_unread messages does not get this one. With
     * \p may_wait, it first gets time to catch up. One thread may call this at a time.
     */
    void send(const pmt::pmt_t& port,
              const pmt::pmt_t& message,
              size_t most_unread,
              bool may_wait);

    uint64_t dropped() const { return d_dropped; }

private:
    gr::basic_block& d_owner;
    const gr::logger_ptr d_logger;
    std::atomic<uint64_t> d_dropped = 0;
    std::set<long> d_stuck; //!< Receivers that were waited for in vain, by their ids.
};

} // namespace gr::cthocs
