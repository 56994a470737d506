// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"
#include "orders.h"

namespace gr::cthocs::core {

//! One lag product of interleaved streams, at their own scale.
class CTHOCS_API lag_multiplier
{
public:
    explicit lag_multiplier(const order& requested);

    size_t channel_count() const { return d_channel_count; }

    void multiply(const sample* const* channels, size_t count, sample* out) const;

private:
    int d_conjugated_count;
    size_t d_channel_count;
    std::vector<int> d_factor_channels;
};

} // namespace gr::cthocs::core
