// SPDX-License-Identifier: GPL-3.0-or-later
#include "message_outlet.h"

#include <gnuradio/block_registry.h>

#include <boost/thread/thread.hpp>

#include <chrono>
#include <thread>

namespace gr::cthocs {

namespace {

//! Gives up on a receiver that takes no message for long, as it may have ended.
void wait_for_room(gr::basic_block& receiver, const pmt::pmt_t& port, size_t most_unread)
{
    using namespace std::chrono_literals;
    const auto give_up = std::chrono::steady_clock::now() + 10s;
    while (receiver.nmsgs(port) >= most_unread &&
           std::chrono::steady_clock::now() < give_up &&
           !boost::this_thread::interruption_requested()) // By the flowgraph's stop().
        std::this_thread::sleep_for(1ms);
}

} // namespace

message_outlet::message_outlet(gr::basic_block& owner, gr::logger_ptr logger)
    : d_owner(owner), d_logger(std::move(logger))
{
}

void message_outlet::send(const pmt::pmt_t& port,
                          const pmt::pmt_t& message,
                          size_t most_unread,
                          bool may_wait)
{
    for (pmt::pmt_t rest = d_owner.message_subscribers(port); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        const gr::basic_block_sptr receiver =
            global_block_registry.block_lookup(pmt::caar(rest));
        const pmt::pmt_t input = pmt::cdar(rest);
        if (may_wait && d_stuck.count(receiver->unique_id()) == 0)
            wait_for_room(*receiver, input, most_unread);
        if (receiver->nmsgs(input) < most_unread) {
            d_stuck.erase(receiver->unique_id());
            receiver->post(input, message);
            continue;
        }
        d_stuck.insert(receiver->unique_id());
        if (d_dropped++ == 0)
            d_logger->warn("{:s} reads its messages too slowly, so some are dropped",
                           receiver->alias());
    }
}

} // namespace gr::cthocs
