// SPDX-License-Identifier: GPL-3.0-or-later
#include "pooled_spectrum.h"

#include "plane_buffer.h"
#include "require.h"
#include "sparse_fft.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cthocs::core {

pooled_spectrum pool_spectra(const sample* product,
                             const std::vector<int64_t>& edges,
                             double low,
                             double high,
                             bool remove_means)
{
    require(edges.size() >= 2 && edges.front() >= 0 && edges.front() < edges.back() &&
                std::is_sorted(edges.begin(), edges.end()),
            "the edges must rise");
    require(low <= high && low > -4 && high < 4, "the span must rise, within 4 cycles");
    size_t longest = 0;
    double squared_lengths = 0;
    for (size_t i = 1; i < edges.size(); ++i) {
        const auto length = static_cast<size_t>(edges[i] - edges[i - 1]);
        longest = std::max(longest, length);
        squared_lengths += static_cast<double>(length * length);
    }

    sparse_fft fft(sparse_fft::fast_length(2 * longest));
    std::vector<int32_t> offsets(kernels::padded(longest));
    std::iota(offsets.begin(), offsets.end(), 0);
    fft.place(offsets.data(), offsets.size(), 0);
    plane_buffer piece;
    piece.resize(offsets.size());

    pooled_spectrum result;
    result.cell_count = fft.length();
    const auto cells = static_cast<int64_t>(fft.length());
    result.first_cell = std::llround(low * static_cast<double>(cells)) - 2;
    const int64_t last_cell = std::llround(high * static_cast<double>(cells)) + 2;
    result.powers.resize(static_cast<size_t>(last_cell - result.first_cell + 1));

    const auto gain = static_cast<float>(1 / std::sqrt(squared_lengths));
    for (size_t i = 1; i < edges.size(); ++i) {
        const sample *first = product + edges[i - 1], *last = product + edges[i];
        const auto length = static_cast<size_t>(last - first);
        sample mean = 0;
        if (remove_means && length)
            mean = std::accumulate(first, last, std::complex<double>(),
                                   [](std::complex<double> sum, sample x) {
                                       return sum + std::complex<double>(x);
                                   }) /
                   static_cast<double>(length);
        for (size_t t = 0; t < offsets.size(); ++t) {
            const sample value = t < length ? gain * (first[t] - mean) : 0;
            piece.re[t] = value.real(), piece.im[t] = value.imag();
            result.mean_power +=
                value.real() * value.real() + value.imag() * value.imag();
        }
        const float* power = fft.power_spectrum(piece.planes(), 0);
        int64_t cell = (result.first_cell % cells + cells) % cells;
        for (float& sum : result.powers) {
            sum += power[cell];
            cell = cell + 1 == cells ? 0 : cell + 1;
        }
    }
    return result;
}

} // namespace gr::cthocs::core
