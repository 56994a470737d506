// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "finishing_sink.h"
#include "window_intake.h"

#include "core/window_feeder.h"

#include <gnuradio/cthocs/window_sink.h>

namespace gr::cthocs {

//! Gathers kept samples into windows: those of its own clock, or those that it is given.
class kept_window_sink : public finishing_sink, public window_intake
{
public:
    struct layout {
        std::vector<double> lags;
        std::optional<clock_settings> clock;
        int64_t window_length;
        double overlap;

        io_signature::sptr inputs() const;
    };

    bool start() final;

protected:
    kept_window_sink(const layout& shape,
                     window_handler handle,
                     const std::vector<std::string>& ports,
                     double sample_rate_hz,
                     const stream_settings& stream);

    void change_gamma(double gamma);
    void finish(bool is_stopping) override;

private:
    void take(const gr_vector_const_void_star& inputs, size_t skip, size_t count) final;
    void on_last_item(uint64_t last_item) final;
    void cut(int64_t end_sample, int64_t start_sample) final;
    void hand_over(const core::kept_samples& kept, int64_t start_sample, int64_t length);

    core::window_cutter d_windows;
    const int d_min_spacing;
    //! A restart empties the buffers, so the indices up to the next one are a gap.
    bool d_is_resuming = false;
    std::optional<core::window_feeder> d_feeder;
    std::atomic<double> d_new_gamma = 0; //!< Zero once it was applied.
};

} // namespace gr::cthocs
