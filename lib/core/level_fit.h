// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <cstdint>
#include <vector>

namespace gr::cthocs::core {

struct level_fit {
    std::vector<double> decided; //!< Each value's level, in steps from the middle.
    std::vector<double> middles; //!< The middle at each value.
    double step = 0;             //!< Between two levels, over a run of equal symbols.
    double eye = 0;              //!< The spacing over the scatter.
};

/*!
 * \brief Slices one value for each symbol into evenly spaced levels.
 *
 * Decisions and a least-squares fit take turns. The fit allows for what a symbol takes
 * from its two neighbours, and for a middle that differs between the spans of \p edges.
 */
CTHOCS_API level_fit fit_levels(const std::vector<double>& values,
                                int level_count,
                                const std::vector<int64_t>& edges);

} // namespace gr::cthocs::core
