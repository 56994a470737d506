// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prepared_window.h"

#include <gnuradio/cthocs/api.h>

namespace gr::cthocs::core {

//! Follows the lines of undelayed products by direct sums, at a cost for each kept
//! sample.
class CTHOCS_API line_probe
{
public:
    //! A window's sums come in this many equal stretches of time.
    static constexpr size_t stretch_count = 4 * part_count;

    line_probe();

    //! The positions rise, and lie in the window.
    void load(const kept_samples& kept, int64_t start_sample, int64_t length);

    /*!
     * Each stretch's share in the cyclic moment (n, q) at \p frequency. All are scaled by
     * the n-th power of a gain that suits the window.
     */
    std::vector<std::complex<double>> sums(int n, int q, double frequency);

private:
    prepared_window d_window;
    plane_buffer d_product;
};

} // namespace gr::cthocs::core
