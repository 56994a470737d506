// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "history.h"
#include "kept_window_sink.h"

#include "core/window_analyzer.h"

#include <gnuradio/cthocs/cumulant_block.h>

namespace gr::cthocs {

//! Estimates each window's cumulants, publishes them, and keeps their history.
class cumulant_block_impl : virtual public cumulant_block, public kept_window_sink
{
public:
    static layout layout_of(const estimator_settings& settings,
                            std::optional<clock_settings> clock);

    std::vector<window_result> results() const final { return d_history.latest(); }
    uint64_t result_count() const final { return d_history.total(); }
    void set_detection(const cfar_settings& cfar,
                       const std::optional<known_frequencies>& known) final;

protected:
    cumulant_block_impl(const estimator_settings& settings,
                        std::optional<clock_settings> clock,
                        int history_length,
                        const stream_settings& stream);

private:
    //! An analyzer keeps its buffers and plans, so each thread borrows one.
    struct tool {
        explicit tool(const estimator_settings& wanted)
            : settings(wanted), analyzer(wanted)
        {
        }
        estimator_settings settings;
        core::window_analyzer analyzer;
        uint64_t edition = 0;
    };

    window_publisher analyze(const stream_window& window);
    std::unique_ptr<tool> borrow_tool(double rate_hz);

    result_history<window_result> d_history;
    std::mutex d_tools_mutex;
    estimator_settings d_settings;
    uint64_t d_edition = 0; //!< Of the settings.
    std::vector<std::unique_ptr<tool>> d_idle_tools;
};

} // namespace gr::cthocs
