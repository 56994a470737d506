// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_search.h"

#include "phase.h"
#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

line_search::line_search(product_spectrum& spectrum,
                         const prepared_window& window,
                         int max_peaks)
    : d_spectrum(spectrum),
      d_window(window),
      d_max_peaks(static_cast<size_t>(max_peaks)),
      d_timed_weights(2 * prepared_window::block_length)
{
    require_in_range("max_peaks", max_peaks, 1, 256);
    d_rotated.resize(prepared_window::block_length);
}

line_search::local_sums line_search::sum_at(double frequency)
{
    const kernels::planes rotated = d_rotated.planes();
    const float* columns[] = {rotated.re, rotated.im};
    float* once = d_timed_weights.data();
    float* twice = once + prepared_window::block_length;
    const float time_step = 1 / static_cast<float>(d_window.length());
    const size_t segments_per_part = d_window.segment_count() / part_count;

    local_sums result;
    std::array<std::complex<double>, part_count> part_sums;
    for (size_t part = 0; part < part_count; ++part) {
        double sums[3][2] = {};
        const auto sum_block = [&](size_t entry, size_t count) {
            const int32_t* offsets = d_window.offsets() + entry;
            const float* weights = d_window.weights() + entry;
            for (size_t i = 0; i < count; ++i) {
                const float time = time_step * static_cast<float>(offsets[i]);
                once[i] = weights[i] * time;
                twice[i] = weights[i] * time * time;
            }
            const float* rows[] = {weights, once, twice};
            kernels::rotate(d_spectrum.product() + entry, offsets, frequency, count,
                            rotated);
            kernels::correlate(rows, 3, columns, 2, count, sums[0]);
        };
        d_window.for_each_block(part * segments_per_part, (part + 1) * segments_per_part,
                                sum_block);
        const auto mean = [&](int row) {
            return std::complex(sums[row][0], sums[row][1]) / d_window.weight_sum();
        };
        part_sums[part] = mean(0);
        result.first += mean(1);
        result.second += mean(2);
    }
    result.moment = measurement::mean(part_sums, d_window.part_shares());
    return result;
}

line line_search::refine(size_t cell)
{
    constexpr int max_steps = 6;
    constexpr double settled_bins = 2e-4;
    constexpr double max_step_bins = 0.3; // Keeps the climb on this main lobe.

    // The ratio of the two strongest cells places a lone line in a rectangular window.
    const float* power = d_spectrum.power() + cell;
    const int side = power[1] > power[-1] ? 1 : -1;
    const double ratio = std::sqrt(power[side] / power[0]);
    double frequency = (static_cast<double>(cell) + side * ratio / (1 + ratio)) /
                       static_cast<double>(d_spectrum.cell_count());

    // Newton's method on log |moment| does the rest, for any taper and set of samples.
    for (int step = 1;; ++step) {
        const local_sums sums = sum_at(frequency);
        const auto mean_time = sums.first / sums.moment.value;
        const double spread =
            (sums.second / sums.moment.value - mean_time * mean_time).real();
        const double bins = mean_time.imag() / (2 * pi * spread);
        if (step == max_steps || !(spread > 0) || !(std::abs(bins) > settled_bins))
            return {wrap_frequency(frequency), sums.moment, true};
        frequency += std::clamp(bins, -max_step_bins, max_step_bins) /
                     static_cast<double>(d_window.length());
    }
}

size_t line_search::find(bool real_product, std::vector<line>& lines)
{
    const float* power = d_spectrum.power();
    const size_t cell_count = d_spectrum.cell_count();
    d_spectrum.find_peaks(d_cells);
    lines.clear();
    if (real_product) {
        // Its mean is a line even when a burst's spectrum hides it from the test, and its
        // negative frequencies mirror the positive ones.
        lines.push_back({0, sum_at(0).moment, true});
        const auto is_implied = [&](size_t cell) {
            return cell == 0 || 2 * cell > cell_count + 1;
        };
        d_cells.erase(std::remove_if(d_cells.begin(), d_cells.end(), is_implied),
                      d_cells.end());
    }
    std::sort(d_cells.begin(), d_cells.end(),
              [&](size_t a, size_t b) { return power[a] > power[b]; });

    const auto add_if_new = [&](const line& found) {
        const auto is_same = [&](const line& other) {
            return frequency_distance(other.frequency, found.frequency) <=
                   d_window.resolution();
        };
        if (std::none_of(lines.begin(), lines.end(), is_same))
            lines.push_back(found);
    };
    const size_t lines_per_peak = real_product ? 2 : 1;
    for (size_t i = 0; i < d_cells.size(); ++i) {
        if (lines.size() + lines_per_peak > d_max_peaks)
            return (d_cells.size() - i) * lines_per_peak;
        const line found = refine(d_cells[i]);
        add_if_new(found);
        if (real_product)
            add_if_new(
                {wrap_frequency(-found.frequency), found.moment->conjugated(), true});
    }
    return 0;
}

void line_search::measure_under_corrections(std::vector<line>& lines)
{
    for (line& hidden : lines)
        if (!hidden.moment && std::norm(hidden.correction->value) >
                                  d_spectrum.threshold_at(hidden.frequency))
            hidden.moment = sum_at(hidden.frequency).moment;
}

} // namespace gr::cthocs::core
