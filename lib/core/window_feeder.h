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
                  double gamma,
                  uint64_t seed,
                  int64_t start_sample)
        : d_windows(windows), d_sampler(lags, gamma, seed, start_sample)
    {
    }

    void push(const sample* input, size_t length)
    {
        d_sampler.push(input, length,
                       [this](const kept_samples& kept) { d_windows.push(kept); });
        d_windows.advance_to(d_sampler.position());
    }

    //! Ends the last window. Later samples start a new one.
    void finish()
    {
        d_sampler.flush([this](const kept_samples& kept) { d_windows.push(kept); });
        d_windows.advance_to(d_sampler.position());
        d_windows.finish();
    }

private:
    window_cutter& d_windows;
    sampler d_sampler;
};

} // namespace gr::cthocs::core
