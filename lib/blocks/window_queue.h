// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "liveness.h"
#include "message_outlet.h"

#include <gnuradio/cthocs/windowed_block.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace gr::cthocs {

//! A bounded queue of windows, and the threads that handle them for a block.
class window_queue
{
public:
    struct job {
        stream_window window;
        window_notes notes;                //!< To be read once it is over.
        std::atomic<bool> is_over = false; //!< Published, failed or skipped.
    };
    using job_ptr = std::shared_ptr<job>;

    window_queue(gr::block& owner,
                 gr::logger_ptr logger,
                 window_handler handle,
                 const std::vector<std::string>& ports,
                 int64_t window_length,
                 const stream_settings& stream);
    ~window_queue() { drain(); }

    //! Looks at what the block is connected to. Returns what feeds it.
    feed start(double sample_rate_hz);

    //! If the queue is full, this waits or skips the oldest window.
    void push(job_ptr next);

    void wait_for(const job& awaited);

    //! Skips all but the newest windows, if it may skip.
    void hurry();

    //! Returns when every window is over.
    void drain();

    bool skips() const { return d_skips; }
    size_t capacity() const { return d_capacity; }
    uint64_t skipped() const { return d_skipped; }
    uint64_t dropped_messages() const { return d_outlet.dropped(); }

private:
    void work();
    void skip_down_to(size_t count);
    window_publisher handle(const job& started);
    void publish(job& finished, const window_publisher& publisher);
    void give_up(const job& failed, const std::exception& error);

    gr::block& d_owner;
    const gr::logger_ptr d_logger;
    const window_handler d_handle;
    const std::vector<std::string> d_ports;
    const int64_t d_window_length;
    const stream_settings d_stream;

    message_outlet d_outlet;
    std::vector<std::string> d_connected_ports;
    bool d_is_live = false;
    bool d_skips = false;
    bool d_is_inline = false; //!< A stream that can wait loses time to a second thread.
    size_t d_capacity = 1;
    std::atomic<uint64_t> d_skipped = 0;
    std::vector<std::thread> d_workers;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<job_ptr> d_waiting;
    uint64_t d_started = 0;
    uint64_t d_published = 0;
    bool d_is_draining = false;
    bool d_has_warned = false;
};

} // namespace gr::cthocs
