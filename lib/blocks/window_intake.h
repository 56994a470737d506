// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "capture_follower.h"
#include "window_queue.h"

namespace gr::cthocs {

//! What all windowed blocks do: follow the captures, and queue each finished window.
class window_intake : virtual public windowed_block
{
public:
    uint64_t skipped_windows() const final { return d_queue.skipped(); }
    uint64_t dropped_messages() const final { return d_queue.dropped_messages(); }
    double sample_rate_hz() const final { return d_captures.latest_rate_hz(); }

    void retune(std::optional<double> sample_rate_hz,
                std::optional<double> center_frequency_hz) final
    {
        d_captures.retune(sample_rate_hz, center_frequency_hz);
    }

protected:
    window_intake(window_handler handle,
                  const std::vector<std::string>& ports,
                  int64_t window_length,
                  double sample_rate_hz,
                  const stream_settings& stream);

    window_queue& queue() { return d_queue; }

    void start_intake();

    //! Calls take_run() and cut() for \p count items of input 0, after \p skip.
    void walk(size_t skip,
              size_t count,
              const int64_t* indices,
              const capture_follower::run_receiver& take_run);

    //! Must end the unfinished window at \p end_sample, and start the next one.
    virtual void cut(int64_t end_sample, int64_t start_sample) = 0;

    //! Adds the window's origin.
    window_queue::job_ptr submit(stream_window window);

private:
    void doubt_rate(double rate_hz);
    void leave_out(window_queue::job& unsettled);

    capture_follower d_captures;
    window_queue d_queue;
    std::optional<double> d_unchecked_rate_hz;
    std::optional<double> d_window_unix_time_s;
    double d_left_out_s = 0; //!< Since the last window that was queued.
    bool d_has_warned_of_retunes = false;
};

} // namespace gr::cthocs
