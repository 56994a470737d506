// SPDX-License-Identifier: GPL-3.0-or-later
#include "sparse_fft.h"

#include "phase.h"

#include <algorithm>

namespace gr::cthocs::core {

using kernels::lane_multiple;

size_t sparse_fft::fast_length(size_t minimum)
{
    return lane_multiple *
           lane_fft::fast_length(kernels::padded(minimum) / lane_multiple);
}

sparse_fft::sparse_fft(size_t length)
    : d_fft(length / lane_multiple),
      d_fold_turns(turns(lane_multiple, d_fft.length())),
      d_coarse_turns(turns(d_fft.length() / fine_length + 1, fine_length)),
      d_fine_turns(turns(fine_length, 1))
{
}

std::vector<kernels::complex_lanes> sparse_fft::turns(size_t count, size_t stride) const
{
    std::vector<kernels::complex_lanes> table(count);
    for (size_t i = 0; i < count; ++i) {
        const auto first =
            phasor(-1 / static_cast<double>(length()), static_cast<int64_t>(i * stride));
        std::complex<double> turn = 1;
        for (size_t lane = 0; lane < lane_multiple; ++lane, turn *= first) {
            table[i].re[lane] = static_cast<float>(turn.real());
            table[i].im[lane] = static_cast<float>(turn.imag());
        }
    }
    return table;
}

void sparse_fft::place(const int32_t* offsets, size_t count, int32_t origin)
{
    const auto rows = static_cast<uint32_t>(d_fft.length());
    d_places.resize(count);
    std::transform(offsets, offsets + count, d_places.begin(), [=](int32_t offset) {
        const auto time = static_cast<uint32_t>(origin + offset);
        return time % rows * uint32_t{lane_multiple} + time / rows;
    });
}

const float* sparse_fft::power_spectrum(kernels::planes values, size_t margin)
{
    kernels::complex_lanes* rows = d_fft.input();
    std::fill_n(reinterpret_cast<float*>(rows), 2 * length(), 0.0f);
    kernels::fold(values, d_places.data(), d_places.size(), d_fold_turns.data(), rows);
    for (size_t row = 0; row < d_fft.length(); row += fine_length)
        kernels::twist(rows + row, d_coarse_turns[row / fine_length], d_fine_turns.data(),
                       std::min(fine_length, d_fft.length() - row));
    return d_fft.power_spectra(margin);
}

} // namespace gr::cthocs::core
