// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <gnuradio/cthocs/api.h>

#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief The lag product (n, q) of samples that have passed a soft limiter.
 *
 * The limiter is x / sqrt(1 + |x|^2 / (knee * mean power)), so an infinite \p knee turns
 * it off. The conjugated factors lie \p half_lag samples before each output and the
 * others as far after it, round the ends.
 */
CTHOCS_API std::vector<sample> limited_product(
    const sample* samples, size_t count, int n, int q, size_t half_lag, double knee);

} // namespace gr::cthocs::core
