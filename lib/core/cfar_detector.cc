// SPDX-License-Identifier: GPL-3.0-or-later
#include "cfar_detector.h"

#include "require.h"

#include <algorithm>
#include <cmath>

namespace gr::cthocs::core {

namespace {

//! A taper correlates neighbouring cells. This far apart, their powers correlate < 6%.
int independent_cell_spacing(taper_kind taper)
{
    switch (taper) {
    case taper_kind::rectangular:
        return 1;
    case taper_kind::hann:
    case taper_kind::hamming:
        return 2;
    default:
        return 3;
    }
}

//! Solves P = (1 + factor / cells)^-cells, which holds for exponential cell powers.
double cell_averaging_factor(double probability, int cells)
{
    return cells * std::expm1(-std::log(probability) / cells);
}

//! Solves P = product over i < rank of (cells - i) / (cells - i + factor).
double order_statistic_factor(double probability, int cells, int rank)
{
    // Newton's method rises to the root without overshoot, since -log P is concave.
    double factor = 0;
    for (int iteration = 0; iteration < 200; ++iteration) {
        double shortfall = -std::log(probability), slope = 0;
        for (int i = 0; i < rank; ++i) {
            shortfall -= std::log1p(factor / (cells - i));
            slope += 1 / (cells - i + factor);
        }
        factor += shortfall / slope;
    }
    return factor;
}

} // namespace

cfar_detector::cfar_detector(const estimator_settings& settings)
    : d_kind(settings.cfar.kind)
{
    const int cells = settings.cfar.reference_cells;
    const int guard_cells = settings.cfar.guard_cells;
    require_in_range("reference_cells", cells, 4, max_reference_cells);
    require(cells % 2 == 0, "reference_cells must be even, not ", cells);
    require_in_range("guard_cells", guard_cells, 0, 64);
    const double probability = settings.cfar.false_alarm_probability.value_or(
        settings.known ? 1e-3 : 0.01 / static_cast<double>(settings.window_length));
    require_in_range("false_alarm_probability", probability, 1e-30, 1);

    const int spacing = independent_cell_spacing(settings.taper);
    for (int cell = guard_cells + 1; cell <= guard_cells + cells / 2; ++cell)
        d_offsets.insert(d_offsets.end(), {-cell * spacing, cell * spacing});
    std::sort(d_offsets.begin(), d_offsets.end());

    // The upper quartile loses little sensitivity, and a quarter of the cells may be
    // lines.
    d_rank = cells * 3 / 4;
    d_factor =
        static_cast<float>(d_kind == cfar_kind::cell_averaging
                               ? cell_averaging_factor(probability, cells)
                               : order_statistic_factor(probability, cells, d_rank));
}

float cfar_detector::threshold(const float* power, int stride) const
{
    if (d_kind == cfar_kind::cell_averaging) {
        float below = 0, above = 0;
        for (size_t i = 0; i < d_offsets.size() / 2; ++i) {
            below += power[stride * d_offsets[i]];
            above += power[-stride * d_offsets[i]];
        }
        return d_factor * (below + above) / static_cast<float>(d_offsets.size());
    }
    std::array<float, max_reference_cells> cells;
    const auto end = std::transform(d_offsets.begin(), d_offsets.end(), cells.begin(),
                                    [=](int i) { return power[stride * i]; });
    std::nth_element(cells.begin(), cells.begin() + d_rank - 1, end);
    return d_factor * cells[d_rank - 1];
}

std::array<float, kernels::lane_multiple>
cfar_detector::lane_thresholds(const float* power) const
{
    constexpr int lanes = kernels::lane_multiple;
    std::array<float, lanes> levels{};
    if (d_kind != cfar_kind::cell_averaging) {
        for (int lane = 0; lane < lanes; ++lane)
            levels[lane] = threshold(power + lane, lanes);
        return levels;
    }
    const float weight = d_factor / static_cast<float>(d_offsets.size());
    for (size_t i = 0; i < d_offsets.size() / 2; ++i) {
        const float *below = power + d_offsets[i] * lanes,
                    *above = power - d_offsets[i] * lanes;
#pragma GCC unroll 1 // Unrolled, it is not vectorised.
        for (int lane = 0; lane < lanes; ++lane)
            levels[lane] += weight * (below[lane] + above[lane]);
    }
    return levels;
}

void cfar_detector::find_peaks(const float* power,
                               size_t count,
                               float floor,
                               std::vector<size_t>& cells) const
{
    // A vector pass first drops the cells that cannot pass, whatever the rounding.
    const float factor = 0.999f * std::max(d_factor, 1e-20f);
    cells.clear();
    if (d_kind == cfar_kind::cell_averaging)
        kernels::screen_by_sum(power, count, d_offsets,
                               factor / static_cast<float>(d_offsets.size()), cells);
    else
        kernels::screen_by_rank(power, count, d_offsets, 1 / factor, d_rank, cells);

    const auto fails = [&](size_t cell) {
        return power[cell] <= std::max(floor, threshold(power + cell));
    };
    cells.erase(std::remove_if(cells.begin(), cells.end(), fails), cells.end());
}

} // namespace gr::cthocs::core
