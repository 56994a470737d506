// SPDX-License-Identifier: GPL-3.0-or-later
#include "orders.h"

#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

order checked_order(order requested)
{
    auto& [n, q, lags] = requested;
    require_in_range("n", n, 1, max_order);
    require(q >= 0 && q <= n, "q must be from 0 to n = ", n, ", not ", q);
    if (lags.empty())
        lags.assign(n, 0.0);
    require(lags.size() == static_cast<size_t>(n), "lags must hold n = ", n,
            " values, not ", lags.size());
    return requested;
}

std::vector<double> channel_lags(std::vector<double> lags)
{
    for (const double lag : lags)
        require_in_range("each of the lags", lag, -max_lag_samples, max_lag_samples);
    std::sort(lags.begin(), lags.end());
    lags.erase(std::unique(lags.begin(), lags.end()), lags.end());
    require_in_range("the number of distinct lags", static_cast<int64_t>(lags.size()), 1,
                     max_channels);
    return lags;
}

std::vector<double> channel_lags(const std::vector<order>& orders)
{
    require(!orders.empty(), "orders must hold at least one (n, q)");
    std::vector<double> all;
    for (const order& requested : orders) {
        const auto lags = checked_order(requested).lags;
        all.insert(all.end(), lags.begin(), lags.end());
    }
    return channel_lags(std::move(all));
}

int channel_of(const std::vector<double>& channels, double lag)
{
    return static_cast<int>(std::lower_bound(channels.begin(), channels.end(), lag) -
                            channels.begin());
}

} // namespace gr::cthocs::core
