// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "window_analyzer.h"
#include "window_cutter.h"

namespace gr::cthocs::core {

//! Kept samples go into windows(); one result for each window comes out.
class estimator
{
public:
    using receiver = std::function<void(window_result&&)>;

    estimator(const estimator_settings& settings, int64_t start_sample, receiver receive)
        : d_analyzer(settings),
          d_windows(
              d_analyzer.channel_count(),
              settings.window_length,
              settings.overlap,
              start_sample,
              [this, receive](const kept_samples& kept, int64_t start, int64_t length) {
                  receive(d_analyzer.analyze(kept, start, length));
              })
    {
    }

    window_cutter& windows() { return d_windows; }

private:
    window_analyzer d_analyzer;
    window_cutter d_windows;
};

} // namespace gr::cthocs::core
