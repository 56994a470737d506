// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sampler.h"
#include "window_cutter.h"

namespace gr::cthocs::core {

//! Samples a full-rate stream into a window_cutter.
class window_feeder
{
public:
    window_feeder(window_cutter& windows,
                  const std::vector<double>& lags,
                  const clock_settings& clock,
                  int64_t start_sample)
        : d_windows(windows), d_sampler(lags, clock, start_sample)
    {
    }

    double gamma() const { return d_sampler.gamma(); }

    void push(const sample* input, size_t length)
    {
        d_sampler.push(input, length, [this](const kept_samples& kept) { take(kept); });
    }

    //! Ends the last window. Later samples start a new one.
    void finish()
    {
        d_sampler.flush([this](const kept_samples& kept) { take(kept); });
        d_windows.finish();
    }

    //! The same, and no lag will reach back to what came before.
    void start_afresh()
    {
        finish();
        d_sampler.forget_input();
        d_sampler.hasten_gamma();
    }

    void set_gamma_from_next_window(double gamma)
    {
        d_sampler.set_gamma(gamma, d_windows.window_start_from(d_sampler.position()));
    }

private:
    // A window is handed over before the clock goes on, and so before gamma can change.
    void take(const kept_samples& kept)
    {
        d_windows.push_unchecked(kept);
        d_windows.advance_to(d_sampler.position());
    }

    window_cutter& d_windows;
    sampler d_sampler;
};

} // namespace gr::cthocs::core
