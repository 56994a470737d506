// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <cstddef>
#include <vector>

namespace gr::cthocs::core {

// An order-statistic CFAR search of a whole spectrum. A blind search tests up to millions
// of cells, where the few reference cells of cfar_detector would cost over a decibel.

//! The medians of blocks of about \p reference_cells, joined by straight lines.
CTHOCS_API std::vector<float>
running_median(const float* powers, size_t count, size_t reference_cells);

struct spectral_line {
    double cell;  //!< Between two, by a parabola through the magnitudes.
    double size;  //!< The magnitude above the floor, without the scalloping loss.
    double ratio; //!< The power over the floor.
};

/*!
 * \brief The local maxima that reach \p min_ratio times the floor, the highest first.
 *
 * The spectrum has two cells for each one that it resolves. What a stronger line's
 * sidelobes explain is left out.
 */
CTHOCS_API std::vector<spectral_line> find_lines(const float* powers,
                                                 const float* floor,
                                                 size_t count,
                                                 double min_ratio,
                                                 size_t max_lines);

} // namespace gr::cthocs::core
