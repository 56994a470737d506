// SPDX-License-Identifier: GPL-3.0-or-later
#include "lane_fft.h"

#include "phase.h"

#include <algorithm>

namespace gr::cthocs::core {

namespace {

kernels::fft_pass make_pass(size_t radix, size_t length)
{
    kernels::fft_pass pass{radix, length, {}};
    for (size_t i = 0; i < length / radix; ++i) {
        const auto first =
            phasor(-1 / static_cast<double>(length), static_cast<int64_t>(i));
        auto twiddle = first;
        for (size_t k = 1; k < radix; ++k, twiddle *= first)
            pass.twiddles.emplace_back(twiddle);
    }
    return pass;
}

} // namespace

size_t lane_fft::fast_length(size_t minimum)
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

lane_fft::lane_fft(size_t length) : d_input(length), d_cells{0}
{
    // Two passes of radix 4 beat one of 8 and one of 2.
    for (const size_t radix : {5, 3, 8, 4, 2})
        for (; length % radix == 0 && (radix != 8 || length != 16); length /= radix)
            d_passes.push_back(make_pass(radix, length));

    // Span k of a pass holds the cells that leave the remainder k.
    for (auto pass = d_passes.rbegin(); pass != d_passes.rend(); ++pass) {
        std::vector<uint32_t> cells;
        for (size_t k = 0; k < pass->radix; ++k)
            for (const uint32_t inner : d_cells)
                cells.push_back(static_cast<uint32_t>(k + pass->radix * inner));
        d_cells = std::move(cells);
    }
}

const float* lane_fft::power_spectra(size_t margin)
{
    const size_t count = length() * kernels::lane_multiple;
    d_power.resize(count + 2 * kernels::padded(margin) + kernels::lane_multiple);
    float* power = d_power.data() + kernels::padded(margin);
    kernels::lane_spectra(input(), d_passes, d_cells.data(), power);
    std::copy_n(power + count - margin, margin, power - margin);
    std::copy_n(power, margin, power + count);
    return power;
}

} // namespace gr::cthocs::core
