// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_probe.h"

#include "orders.h"
#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

line_probe::line_probe()
    : d_window(1, taper_kind::rectangular, stretch_count / part_count)
{
}

void line_probe::load(const kept_samples& kept, int64_t start_sample, int64_t length)
{
    require_in_range("length", length, 1, max_window_length);
    const int64_t *first = kept.positions, *last = first + kept.count;
    require(std::is_sorted(first, last) &&
                (first == last ||
                 (*first >= start_sample && last[-1] - start_sample < length)),
            "the indices must rise, and lie in the window");
    d_window.load(kept, start_sample, length);
}

std::vector<std::complex<double>> line_probe::sums(int n, int q, double frequency)
{
    checked_order({n, q, {}});
    require(n >= 2 && q < n && std::isfinite(frequency),
            "a line needs n >= 2, q < n and a finite frequency");
    std::vector<std::complex<double>> result(stretch_count);
    if (d_window.sample_count() == 0)
        return result;

    constexpr size_t block_length = 2048;
    d_product.resize(block_length);
    const size_t slices = d_window.slice_count();
    const double share = 1 / d_window.weight_sum();
    for (size_t slice = 0; slice < slices; ++slice) {
        const size_t end = d_window.slice_start(slice + 1);
        for (size_t entry = d_window.slice_start(slice); entry < end;
             entry += block_length) {
            const size_t count = std::min(block_length, end - entry);
            const kernels::planes x = d_window.channel(0) + entry,
                                  product = d_product.planes();
            for (int factor = 1; factor < n; ++factor)
                kernels::multiply(factor == 1 ? x : product, false, x, factor <= q, count,
                                  product);
            kernels::complex_lanes sums[3];
            kernels::timed_sums(product, d_window.offsets() + entry, frequency, count,
                                sums);
            for (size_t part = 0; part < part_count; ++part)
                result[part * slices + slice] +=
                    share * std::complex<double>(sums[0].re[part], sums[0].im[part]);
        }
    }
    return result;
}

} // namespace gr::cthocs::core
