// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include "core/require.h"

#include <gnuradio/cthocs/mailbox.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

namespace gr::cthocs {

class mailbox_impl : public mailbox
{
public:
    mailbox_impl(const std::string& port, size_t capacity)
        : gr::block("mailbox", no_ports(), no_ports()),
          d_port(pmt::intern(port)),
          d_capacity(capacity)
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { add(message); });
    }

    std::vector<pmt::pmt_t> fetch(double timeout_s) override
    {
        std::unique_lock lock(d_mutex);
        d_arrival.wait_for(lock, std::chrono::duration<double>(timeout_s),
                           [this] { return !d_messages.empty(); });
        std::vector<pmt::pmt_t> messages(d_messages.begin(), d_messages.end());
        d_messages.clear();
        return messages;
    }

    bool is_closed() const override { return d_is_closed; }

    bool start() override
    {
        d_is_closed = false;
        return true;
    }

    // The scheduler may see the sender finish before it has seen the last message.
    bool stop() override
    {
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            add(message);
        d_is_closed = true;
        return true;
    }

private:
    void add(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        d_messages.push_back(message);
        if (d_messages.size() > d_capacity)
            d_messages.pop_front();
        d_arrival.notify_all();
    }

    const pmt::pmt_t d_port;
    const size_t d_capacity;
    std::mutex d_mutex;
    std::condition_variable d_arrival;
    std::deque<pmt::pmt_t> d_messages;
    std::atomic<bool> d_is_closed = false;
};

mailbox::sptr mailbox::make(const std::string& port, int capacity)
{
    core::require_in_range("capacity", capacity, 1, 1 << 20);
    return gnuradio::make_block_sptr<mailbox_impl>(port, capacity);
}

} // namespace gr::cthocs
