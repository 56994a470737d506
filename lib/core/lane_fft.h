// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"

#include <volk/volk_alloc.hh>

namespace gr::cthocs::core {

/*!
 * \brief Sixteen FFTs side by side, one in each lane.
 *
 * Their lanes never meet, so no vector is shuffled. It needs no planning either, where
 * FFTW takes seconds to measure a plan for our lengths.
 */
class lane_fft
{
public:
    //! The least length from \p minimum up that has no prime factor above 5.
    static size_t fast_length(size_t minimum);

    //! \p length is a fast one.
    explicit lane_fft(size_t length);

    size_t length() const { return d_input.size(); }
    kernels::complex_lanes* input() { return d_input.data(); }

    /*!
     * Transforms input(), which it overwrites, and returns the squared magnitudes, by
     * cell and lane. They continue round the circle for \p margin floats at both ends.
     */
    const float* power_spectra(size_t margin);

private:
    std::vector<kernels::complex_lanes> d_input;
    std::vector<kernels::fft_pass> d_passes;
    std::vector<uint32_t> d_cells; //!< The one that ends up at each place of the input.
    volk::vector<float> d_power;
};

} // namespace gr::cthocs::core
