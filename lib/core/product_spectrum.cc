// SPDX-License-Identifier: GPL-3.0-or-later
#include "product_spectrum.h"

#include "phase.h"

#include <algorithm>

namespace gr::cthocs::core {

namespace {

// On a noise-free input float32's rounding makes lines of its own, this far down.
constexpr float rounding_floor_ratio = 1e-12f;

float decibels(float power, double gain_db)
{
    return static_cast<float>(10 * std::log10(std::max(power, 1e-37f)) + gain_db);
}

} // namespace

void product_spectrum::start(const prepared_window& window)
{
    const size_t cells = sparse_fft::fast_length(
        std::max(static_cast<size_t>(window.length()), 2 * d_cfar.reach() + 1));
    if (!d_fft || d_fft->length() != cells)
        d_fft.emplace(cells);
    d_fft->place(window.offsets(), window.entry_count(),
                 static_cast<int32_t>(window.length() / 2));
    d_product.resize(window.entry_count());
}

void product_spectrum::transform(const lag_product_node& node, prepared_window& window)
{
    const size_t entries = window.entry_count();
    const kernels::planes out = product();
    // A node's first factor is never conjugated.
    const kernels::planes first = window.channel(node.factors[0].index);
    const auto normaliser = static_cast<float>(1 / window.weight_sum());
    const float* weights = window.weights();
    for (size_t i = 0; i < entries; ++i) {
        out.re[i] = normaliser * weights[i] * first.re[i];
        out.im[i] = normaliser * weights[i] * first.im[i];
    }
    for (auto factor = node.factors.begin() + 1; factor != node.factors.end(); ++factor)
        kernels::multiply(out, false, window.channel(factor->index), factor->conjugated,
                          entries, out);

    d_power = d_fft->power_spectrum(out, d_cfar.reach());
    d_rounding_floor =
        rounding_floor_ratio * kernels::peak_magnitude(d_power, cell_count());
}

float product_spectrum::threshold_at(double frequency) const
{
    const auto cells = static_cast<int64_t>(cell_count());
    const int64_t cell =
        std::llround(wrap_frequency(frequency) * static_cast<double>(cells));
    return std::max(d_rounding_floor, d_cfar.threshold(d_power + (cell + cells) % cells));
}

void product_spectrum::find_peaks(std::vector<size_t>& cells) const
{
    d_cfar.find_peaks(d_power, cell_count(), d_rounding_floor, cells);
}

lag_spectrum product_spectrum::summary(int bins,
                                       bool mirrored,
                                       double gain_db,
                                       double sample_rate_hz) const
{
    const auto cells = static_cast<int64_t>(cell_count());
    const int64_t points = std::min<int64_t>(bins, cells);
    lag_spectrum result;
    result.step_hz = sample_rate_hz / static_cast<double>(points);
    result.first_hz = -static_cast<double>(points / 2) * result.step_hz;

    const double cells_per_point =
        static_cast<double>(cells) / static_cast<double>(points);
    const auto first_cell = [&](int64_t point) {
        return static_cast<int64_t>(
            std::ceil((static_cast<double>(point) - 0.5) * cells_per_point));
    };
    for (int64_t point = -(points / 2); point < points - points / 2; ++point) {
        const float* strongest = nullptr;
        for (int64_t cell = first_cell(point), end = first_cell(point + 1); cell < end;
             ++cell) {
            const int64_t source = mirrored ? -cell : cell;
            const float* candidate = d_power + (source < 0 ? source + cells : source);
            if (!strongest || *candidate > *strongest)
                strongest = candidate;
        }
        const float threshold = std::max(d_rounding_floor, d_cfar.threshold(strongest));
        result.magnitude_db.push_back(decibels(*strongest, gain_db));
        result.threshold_db.push_back(decibels(threshold, gain_db));
    }
    return result;
}

} // namespace gr::cthocs::core
