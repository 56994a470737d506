// SPDX-License-Identifier: GPL-3.0-or-later
#include "min_distance.h"

#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

double c40_feature(const std::vector<double>& cycle_hz,
                   const std::vector<std::complex<double>>& gated_cumulants,
                   std::optional<double> carrier_hz)
{
    require(cycle_hz.size() == gated_cumulants.size(), "each line needs one cumulant");
    double feature = 0, least_misfit = HUGE_VAL;
    for (size_t i = 0; i < cycle_hz.size(); ++i) {
        const double size = std::abs(gated_cumulants[i]);
        const double misfit =
            carrier_hz ? std::abs(cycle_hz[i] - 4 * *carrier_hz) : -size;
        if (misfit < least_misfit)
            feature = size, least_misfit = misfit;
    }
    return feature;
}

size_t nearest_reference(const std::vector<double>& references, double feature)
{
    require(!references.empty(), "classes must hold at least one class");
    const auto nearest =
        std::min_element(references.begin(), references.end(), [=](double a, double b) {
            return std::abs(a - feature) < std::abs(b - feature);
        });
    return static_cast<size_t>(nearest - references.begin());
}

} // namespace gr::cthocs::core
