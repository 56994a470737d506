// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "plane_buffer.h"
#include "symbol_estimator.h"

namespace gr::cthocs::core {

//! How much better a constellation explains soft symbols than a Gaussian of equal power.
class CTHOCS_API symbol_likelihood
{
public:
    //! \param distortion The share of the symbols' power that is taken for noise.
    symbol_likelihood(const soft_symbols& symbols, double amplitude, double distortion);

    //! The log-likelihood ratio for these equally likely points of unit power.
    double log_ratio(const std::vector<std::complex<double>>& points, double phase_rad);

private:
    double d_point_scale;
    size_t d_count = 0;
    plane_buffer d_values;
    std::vector<float> d_precisions;
    std::vector<float> d_offsets;
    std::vector<sample> d_points;
};

} // namespace gr::cthocs::core
