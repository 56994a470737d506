// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>
#include <gnuradio/cthocs/settings.h>

#include <vector>

namespace gr::cthocs::core {

//! Checks an order and returns it with all n lags spelled out.
CTHOCS_API order checked_order(order requested);

//! One lag for each channel: the distinct ones, in rising order.
CTHOCS_API std::vector<double> channel_lags(std::vector<double> lags);
CTHOCS_API std::vector<double> channel_lags(const std::vector<order>& orders);

//! The place of \p lag in a result of channel_lags().
int channel_of(const std::vector<double>& channels, double lag);

} // namespace gr::cthocs::core
