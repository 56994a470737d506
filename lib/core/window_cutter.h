// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <gnuradio/cthocs/api.h>

#include <functional>
#include <optional>
#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief Cuts a stream of kept samples into windows.
 *
 * A window is handed over whole, once it is complete, so nothing downstream depends on
 * how the stream arrived. A run of windows without samples is handed over as one.
 */
class CTHOCS_API window_cutter
{
public:
    using receiver =
        std::function<void(const kept_samples&, int64_t start_sample, int64_t length)>;

    window_cutter(size_t channel_count,
                  int64_t window_length,
                  double overlap,
                  int64_t start_sample,
                  receiver receive);

    size_t channel_count() const { return d_channels.size(); }
    bool has_had_samples() const { return d_has_had_samples; }

    //! Throws, and takes nothing, unless the positions rise from those before.
    void push(const kept_samples& kept);

    //! For the positions of our own clock.
    void push_unchecked(const kept_samples& kept);

    //! Declares that every kept sample before \p end_sample has been pushed.
    void advance_to(int64_t end_sample);

    //! Hands over what no window has covered yet. Later samples start a new window.
    void finish();

    //! Finishes at \p end_sample, and goes on at \p start_sample, be it earlier or later.
    void jump(int64_t end_sample, int64_t start_sample);

    //! The first index, from \p sample on, at which a window begins.
    int64_t window_start_from(int64_t sample) const;

private:
    void check_positions(const kept_samples& kept) const;
    void hand_over(size_t count, int64_t start_sample, int64_t length);
    void end_empty_run();
    void discard_before(int64_t position);

    receiver d_receive;
    int64_t d_window_length;
    int64_t d_hop;

    int64_t d_window_start;
    int64_t d_stream_end;  //!< Nothing is missing before this index.
    int64_t d_covered_end; //!< Of the last complete window.
    std::optional<int64_t> d_empty_run_start;
    bool d_has_had_samples = false;

    std::vector<int64_t> d_positions;
    std::vector<std::vector<sample>> d_channels;
};

} // namespace gr::cthocs::core
