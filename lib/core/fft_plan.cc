// SPDX-License-Identifier: GPL-3.0-or-later
#include "fft_plan.h"

#include "kernels/kernels.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>
#include <volk/volk.h>

#include <algorithm>
#include <mutex>

namespace gr::cthocs::core {

size_t fft_plan::fast_length(size_t minimum)
{
    size_t best = SIZE_MAX;
    for (size_t fives = 1; fives < 5 * minimum; fives *= 5) {
        for (size_t odd = fives; odd < 5 * minimum; odd *= 3) {
            size_t length = odd;
            while (length < minimum)
                length *= 2;
            best = std::min(best, length);
        }
    }
    return best;
}

fft_plan::fft_plan(size_t length) : d_input(length), d_output(length)
{
    // FFTW's planner is global, and GNU Radio's own blocks use it too.
    const std::lock_guard lock(gr::fft::planner::mutex());
    d_plan = fftwf_plan_dft_1d(static_cast<int>(length),
                               reinterpret_cast<fftwf_complex*>(d_input.data()),
                               reinterpret_cast<fftwf_complex*>(d_output.data()),
                               FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
}

fft_plan::~fft_plan()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

const float* fft_plan::power_spectrum(size_t margin)
{
    fftwf_execute(d_plan);
    d_power.resize(kernels::padded(length()) + 2 * margin);
    float* power = d_power.data() + margin;
    volk_32fc_magnitude_squared_32f_u(power, d_output.data(),
                                      static_cast<unsigned>(length()));
    std::copy_n(power + length() - margin, margin, d_power.data());
    std::copy_n(power, margin, power + length());
    return power;
}

} // namespace gr::cthocs::core
