// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_search.h"

#include "phase.h"
#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

line_search::line_search(product_spectrum& spectrum,
                         const prepared_window& window,
                         int max_peaks)
    : d_spectrum(spectrum), d_window(window), d_max_peaks(static_cast<size_t>(max_peaks))
{
    require_in_range("max_peaks", max_peaks, 1, 256);
}

line_search::local_sums line_search::sum_at(double frequency)
{
    // Short enough for sums in single precision.
    constexpr size_t block_length = 4096;
    const double time_step = 1 / static_cast<double>(d_window.length());

    local_sums result;
    std::array<std::complex<double>, part_count> part_sums{};
    for (size_t entry = 0; entry < d_window.entry_count(); entry += block_length) {
        kernels::complex_lanes sums[3];
        kernels::timed_sums(d_spectrum.product() + entry, d_window.offsets() + entry,
                            frequency,
                            std::min(block_length, d_window.entry_count() - entry), sums);
        for (size_t part = 0; part < part_count; ++part) {
            const auto sum = [&](int power) {
                return std::complex<double>(sums[power].re[part], sums[power].im[part]);
            };
            part_sums[part] += sum(0);
            result.first += time_step * sum(1);
            result.second += time_step * time_step * sum(2);
        }
    }
    kernels::complex_lanes rounded;
    for (size_t part = 0; part < part_count; ++part) {
        rounded.re[part] = static_cast<float>(part_sums[part].real());
        rounded.im[part] = static_cast<float>(part_sums[part].imag());
    }
    result.moment = measurement::mean(rounded, d_window.part_shares());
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
            return {phase_step(frequency), sums.moment, true};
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
        const measurement mean = sum_at(0).moment;
        lines.push_back({0, mean, mean.value != 0.0});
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
            return step_distance(other.step, found.step) <= d_window.resolution();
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
            add_if_new({0 - found.step, found.moment.conjugated(), true});
    }
    return 0;
}

void line_search::measure_under_corrections(std::vector<line>& lines)
{
    for (line& hidden : lines)
        if (!hidden.has_moment && std::norm(hidden.parts[0].value) >
                                      d_spectrum.threshold_at(frequency_of(hidden.step)))
            hidden.set_moment(sum_at(frequency_of(hidden.step)).moment);
}

} // namespace gr::cthocs::core
