// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimator.h"
#include "window_feeder.h"

namespace gr::cthocs::core {

//! The paper's whole chain: full-rate samples in, one result for each window out.
class chain
{
public:
    chain(const estimator_settings& settings,
          const clock_settings& clock,
          int64_t start_sample,
          estimator::receiver receive)
        : d_estimator(settings, start_sample, std::move(receive)),
          d_feeder(
              d_estimator.windows(), channel_lags(settings.orders), clock, start_sample)
    {
    }

    void push(const sample* input, size_t length) { d_feeder.push(input, length); }
    void finish() { d_feeder.finish(); }

private:
    estimator d_estimator;
    window_feeder d_feeder;
};

} // namespace gr::cthocs::core
