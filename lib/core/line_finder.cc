// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_finder.h"

#include "phase.h"
#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::cthocs::core {

namespace {

// A sidelobe d cells from its line reaches 2 / (pi d) of it. The rest is for the noise.
constexpr double sidelobe_bound = 1.5;

spectral_line measure(const float* power, size_t cell, double floor)
{
    const double before = std::sqrt(power[cell - 1]), peak = std::sqrt(power[cell]),
                 after = std::sqrt(power[cell + 1]);
    const double offset = std::clamp(
        (after - before) / (2 * std::max(2 * peak - before - after, 1e-30)), -0.5, 0.5);
    const double angle = pi * offset / 2;
    const double scalloping = angle == 0 ? 1 : std::sin(angle) / angle;
    return {static_cast<double>(cell) + offset,
            std::sqrt(std::max(power[cell] - floor, 0.0)) / scalloping,
            power[cell] / floor};
}

} // namespace

std::vector<float>
running_median(const float* powers, size_t count, size_t reference_cells)
{
    require(count > 0 && reference_cells > 0, "a median needs cells");
    const size_t blocks = std::max<size_t>(1, count / reference_cells);
    const size_t width = count / blocks;
    std::vector<float> medians(blocks), block(width);
    for (size_t i = 0; i < blocks; ++i) {
        std::copy_n(powers + i * width, width, block.begin());
        std::nth_element(block.begin(), block.begin() + width / 2, block.end());
        medians[i] = block[width / 2];
    }

    std::vector<float> floor(count, medians.back());
    std::fill_n(floor.begin(), width / 2, medians.front());
    for (size_t i = 0; i + 1 < blocks; ++i) {
        const float slope = (medians[i + 1] - medians[i]) / static_cast<float>(width);
        float* const out = floor.data() + i * width + width / 2;
        for (int32_t step = 0; step < static_cast<int32_t>(width); ++step)
            out[step] = medians[i] + slope * static_cast<float>(step);
    }
    return floor;
}

std::vector<spectral_line> find_lines(const float* powers,
                                      const float* floor,
                                      size_t count,
                                      double min_ratio,
                                      size_t max_lines)
{
    const auto ratio = static_cast<float>(min_ratio);
    std::vector<size_t> cells;
    for (size_t i = 1; i + 1 < count; ++i)
        if (powers[i] >= ratio * floor[i] && powers[i] > powers[i - 1] &&
            powers[i] >= powers[i + 1])
            cells.push_back(i);
    const size_t kept = std::min(cells.size(), max_lines);
    std::partial_sort(
        cells.begin(), cells.begin() + kept, cells.end(),
        [&](size_t a, size_t b) { return powers[a] / floor[a] > powers[b] / floor[b]; });
    cells.resize(kept);

    std::vector<spectral_line> lines;
    for (const size_t cell : cells) {
        const auto explains = [&](size_t other) {
            const double apart = std::max(
                std::abs(static_cast<double>(cell) - static_cast<double>(other)), 2.0);
            return powers[cell] * apart * apart <=
                   sidelobe_bound * sidelobe_bound * powers[other];
        };
        if (std::none_of(cells.begin(), cells.end(), explains))
            lines.push_back(measure(powers, cell, floor[cell]));
    }
    return lines;
}

} // namespace gr::cthocs::core
