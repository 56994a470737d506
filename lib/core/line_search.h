// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "product_spectrum.h"

namespace gr::cthocs::core {

//! Turns the CFAR peaks of a spectrum into lines, each measured at its exact frequency.
class line_search
{
public:
    line_search(product_spectrum& spectrum, const prepared_window& window, int max_peaks);

    /*!
     * Replaces \p lines by those of the product last transformed. Returns the number of
     * peaks that max_peaks left out.
     */
    size_t find(bool real_product, std::vector<line>& lines);

    /*!
     * Measures the moment under each correction that is too strong to be noise: a
     * cumulant can have a line where its moment has none.
     */
    void measure_under_corrections(std::vector<line>& lines);

private:
    //! The sums of weight * product * phasor * time^i, time running over [-1/2, 1/2].
    struct local_sums {
        measurement moment;
        std::complex<double> first;
        std::complex<double> second;
    };

    local_sums sum_at(double frequency);
    line refine(size_t cell);

    product_spectrum& d_spectrum;
    const prepared_window& d_window;
    size_t d_max_peaks;
    std::vector<size_t> d_cells;
};

} // namespace gr::cthocs::core
