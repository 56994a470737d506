// SPDX-License-Identifier: GPL-3.0-or-later
#include "lag_multiplier.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::cthocs::core {

lag_multiplier::lag_multiplier(const order& requested) : d_conjugated_count(requested.q)
{
    const auto lags = checked_order(requested).lags;
    const auto channels = channel_lags(lags);
    d_channel_count = channels.size();
    for (const double lag : lags)
        d_factor_channels.push_back(channel_of(channels, lag));
}

void lag_multiplier::multiply(const sample* const* channels,
                              size_t count,
                              sample* out) const
{
    const auto points = static_cast<unsigned>(count);
    const sample* first = channels[d_factor_channels[0]];
    if (d_conjugated_count > 0)
        volk_32fc_conjugate_32fc(out, first, points);
    else
        std::copy_n(first, count, out);

    for (int i = 1; i < static_cast<int>(d_factor_channels.size()); ++i) {
        const sample* factor = channels[d_factor_channels[i]];
        if (i < d_conjugated_count)
            volk_32fc_x2_multiply_conjugate_32fc(out, out, factor, points);
        else
            volk_32fc_x2_multiply_32fc(out, out, factor, points);
    }
}

} // namespace gr::cthocs::core
