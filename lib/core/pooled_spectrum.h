// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <gnuradio/cthocs/api.h>

#include <vector>

namespace gr::cthocs::core {

//! |cyclic moment|^2 in the cells from \p first_cell on, of \p cell_count round the
//! circle.
struct pooled_spectrum {
    std::vector<float> powers;
    int64_t first_cell = 0;
    size_t cell_count = 0;
    double mean_power = 0; //!< Over the whole circle.
};

/*!
 * \brief Bartlett's periodogram of a lag product, over pieces whose phases differ.
 *
 * It has two cells for each one that the longest piece resolves, and reaches two cells
 * beyond \p low and \p high, which are in cycles a sample. \p edges hold each piece's
 * start and the last one's end.
 */
CTHOCS_API pooled_spectrum pool_spectra(const sample* product,
                                        const std::vector<int64_t>& edges,
                                        double low,
                                        double high,
                                        bool remove_means);

} // namespace gr::cthocs::core
