// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief For each value, the sum and the number of its neighbours in the same burst.
 *
 * A value and its closest neighbours, whose noise may be like its own, are left out of
 * its sum. So what is fitted to these sums cannot fit the noise.
 */
template <typename Value>
struct smoothing {
    std::vector<Value> sums;
    std::vector<int32_t> counts;
    int64_t half_window = 0;
    bool is_whole = false; //!< Whether the window spans every burst.
    double score_nats = 0;
};

// Both try a ladder of windows, and return the one whose sums predict the values best.
// The edges hold each burst's start, and the last one's end.

//! Twice the part of a value along the right phase must be its log-likelihood.
CTHOCS_API smoothing<std::complex<double>>
smooth_phase(const std::vector<std::complex<double>>& line,
             const std::vector<int64_t>& edges,
             int64_t min_half_window);

//! For values that scatter with this variance round a level that may move away from 0.
CTHOCS_API smoothing<double> smooth_level(const std::vector<double>& values,
                                          double variance,
                                          const std::vector<int64_t>& edges,
                                          int64_t min_half_window);

} // namespace gr::cthocs::core
