// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cfar_detector.h"
#include "lane_fft.h"
#include "prepared_window.h"
#include "product_plan.h"

namespace gr::cthocs::core {

/*!
 * \brief Cyclic moments at known frequencies, by direct sums over the kept samples.
 *
 * With the carrier taken off the channels, all products have their lines at the same
 * multiples of the symbol rate, so one matrix product measures them all. It is summed by
 * slice: a short FFT across the slices then gives the cells around each line, which the
 * CFAR test needs, without a transform of the whole window.
 */
class harmonic_meter
{
public:
    //! In each part of the window: enough for the reference cells of \p cfar.
    static size_t slices_needed(const cfar_detector& cfar);

    harmonic_meter(const product_plan& plan,
                   const cfar_detector& cfar,
                   const known_frequencies& known,
                   double sample_rate_hz);

    void measure(prepared_window& window);

    //! The measured harmonic numbers, rising, less those that alias onto a lower one.
    const std::vector<int>& harmonics() const { return d_distinct_harmonics; }

    //! Replaces \p lines by those of one node, in the order of harmonics().
    void read(size_t node, const prepared_window& window, std::vector<line>& lines);

private:
    //! The products of so many entries stay in cache.
    static constexpr size_t block_length = 384;
    // The extra entries keep the rows out of each other's cache sets.
    static constexpr size_t stride = block_length + kernels::lane_multiple;

    size_t sums_per_slice() const
    {
        return d_rows.size() * d_columns.size() * part_count;
    }
    kernels::planes product(int node);
    void sum_block(prepared_window& window, size_t entry, size_t count, float* sums);
    void sum_slice(prepared_window& window, size_t slice);
    void select_harmonics(uint64_t resolution);
    kernels::line_sums sums_of(size_t node, int harmonic);

    const product_plan& d_plan;
    const cfar_detector& d_cfar;
    double d_symbol_rate; //!< In cycles a sample, like d_carrier.
    double d_carrier;
    int d_highest_harmonic;
    std::vector<int> d_distinct_harmonics;

    volk::vector<float> d_products;
    volk::vector<float> d_basis;
    std::vector<const float*> d_rows; //!< The parts of the products that are summed.
    //! Weights; then cosine and sine of each harmonic.
    std::vector<const float*> d_columns;
    std::vector<size_t> d_first_row; //!< By node.
    volk::vector<float> d_sums;      //!< By slice, row, column and part.
    volk::vector<float> d_recent_sums;
    lane_fft d_zoom; //!< A harmonic in each lane.
};

} // namespace gr::cthocs::core
