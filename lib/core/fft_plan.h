// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"

#include <gnuradio/cthocs/api.h>
#include <volk/volk_alloc.hh>

struct fftwf_plan_s;

namespace gr::cthocs::core {

/*!
 * \brief A forward FFT that is ready at once.
 *
 * gr::fft measures its plans, which takes seconds at our lengths and needs a writable
 * home folder. This one estimates them.
 */
class CTHOCS_API fft_plan
{
public:
    //! The least length from \p minimum up that has no prime factor above 5.
    static size_t fast_length(size_t minimum);

    explicit fft_plan(size_t length);
    ~fft_plan();
    fft_plan(const fft_plan&) = delete;
    fft_plan& operator=(const fft_plan&) = delete;

    size_t length() const { return d_input.size(); }
    sample* input() { return d_input.data(); }

    /*!
     * Transforms input(), which it may overwrite, and returns the squared magnitudes.
     * They continue round the circle for \p margin <= length() cells at both ends.
     */
    const float* power_spectrum(size_t margin);

private:
    volk::vector<sample> d_input;
    volk::vector<sample> d_output;
    std::vector<float> d_power;
    fftwf_plan_s* d_plan;
};

} // namespace gr::cthocs::core
