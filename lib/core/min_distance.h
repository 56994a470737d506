// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <complex>
#include <optional>
#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief The paper's feature: |C40| at four times the carrier, from detected moments
 * only.
 *
 * Without a carrier it takes the strongest line. It is 0 when there is none.
 */
CTHOCS_API double c40_feature(const std::vector<double>& cycle_hz,
                              const std::vector<std::complex<double>>& gated_cumulants,
                              std::optional<double> carrier_hz);

//! The place of the reference that lies nearest to \p feature.
CTHOCS_API size_t nearest_reference(const std::vector<double>& references,
                                    double feature);

} // namespace gr::cthocs::core
