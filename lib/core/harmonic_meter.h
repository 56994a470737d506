// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cfar_detector.h"
#include "fft_plan.h"
#include "prepared_window.h"
#include "product_plan.h"

namespace gr::cthocs::core {

/*!
 * \brief Cyclic moments at known frequencies, by direct sums over the kept samples.
 *
 * With the carrier taken off the channels, all products have their lines at the same
 * multiples of the symbol rate, so one matrix product measures them all. It is summed by
 * segment: a short FFT across the segments then gives the cells around each line, which
 * the CFAR test needs, without a transform of the whole window.
 */
class harmonic_meter
{
public:
    //! Enough segments for the reference cells of \p cfar.
    static size_t segments_needed(const cfar_detector& cfar);

    harmonic_meter(const product_plan& plan,
                   const cfar_detector& cfar,
                   const known_frequencies& known,
                   double sample_rate_hz);

    void measure(prepared_window& window);

    //! The measured harmonic numbers, rising. Those that alias onto a lower one are left
    //! out.
    const std::vector<int>& harmonics() const { return d_distinct_harmonics; }

    //! Replaces \p lines by those of one node, in the order of harmonics().
    void read(size_t node, const prepared_window& window, std::vector<line>& lines);

private:
    // The extra entries keep the rows out of each other's cache sets.
    static constexpr size_t stride =
        prepared_window::block_length + kernels::lane_multiple;

    kernels::planes product(int node);
    void sum_block(prepared_window& window, size_t entry, size_t count, double* sums);
    void select_harmonics(double resolution);
    std::complex<double> segment_sum(size_t segment, size_t node, int harmonic) const;

    const product_plan& d_plan;
    const cfar_detector& d_cfar;
    double d_symbol_rate; //!< In cycles a sample, like d_carrier.
    double d_carrier;
    int d_highest_harmonic;
    std::vector<int> d_distinct_harmonics;

    volk::vector<float> d_products;
    volk::vector<float> d_basis;
    std::vector<const float*> d_rows; //!< The parts of the products that are summed.
    std::vector<const float*>
        d_columns;                   //!< Weights; then cosine and sine of each harmonic.
    std::vector<size_t> d_first_row; //!< By node.
    std::vector<double> d_sums;      //!< By segment, row and column.
    fft_plan d_zoom;
};

} // namespace gr::cthocs::core
