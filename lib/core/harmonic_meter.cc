// SPDX-License-Identifier: GPL-3.0-or-later
#include "harmonic_meter.h"

#include "phase.h"
#include "require.h"

#include <algorithm>
#include <functional>

namespace gr::cthocs::core {

namespace {

constexpr int max_harmonics = 32;

} // namespace

size_t harmonic_meter::slices_needed(const cfar_detector& cfar)
{
    return lane_fft::fast_length(2 * cfar.reach() / part_count + 1);
}

harmonic_meter::harmonic_meter(const product_plan& plan,
                               const cfar_detector& cfar,
                               const known_frequencies& known,
                               double sample_rate_hz)
    : d_plan(plan),
      d_cfar(cfar),
      d_symbol_rate(known.symbol_rate_hz / sample_rate_hz),
      d_carrier(known.carrier_hz / sample_rate_hz),
      d_highest_harmonic(known.harmonics),
      d_products(2 * plan.nodes().size() * stride),
      d_zoom(part_count * slices_needed(cfar))
{
    require_rates(sample_rate_hz, known.symbol_rate_hz, known.carrier_hz);
    require_in_range("harmonics", known.harmonics, 0, max_harmonics);

    for (const lag_product_node& node : plan.nodes()) {
        const kernels::planes parts = product(static_cast<int>(d_first_row.size()));
        d_first_row.push_back(d_rows.size());
        if (node.needs_moment)
            d_rows.push_back(parts.re);
        if (node.needs_moment && !node.real)
            d_rows.push_back(parts.im);
    }
    d_basis.resize(2 * d_highest_harmonic * stride);
    d_columns.push_back(nullptr);
    for (int row = 0; row < 2 * d_highest_harmonic; ++row)
        d_columns.push_back(&d_basis[row * stride]);
}

kernels::planes harmonic_meter::product(int node)
{
    float* re = &d_products[2 * node * stride];
    return {re, re + stride};
}

void harmonic_meter::sum_block(prepared_window& window,
                               size_t entry,
                               size_t count,
                               float* sums)
{
    const int32_t* offsets = window.offsets() + entry;
    int index = 0;
    for (const lag_product_node& node : d_plan.nodes()) {
        const product_ref last = node.factors.back();
        if (node.factors.size() == 1)
            kernels::rotate(window.channel(index) + entry, offsets, d_carrier, count,
                            product(index));
        else
            kernels::multiply(product(node.parent.index), node.parent.conjugated,
                              product(last.index), last.conjugated, count,
                              product(index));
        ++index;
    }
    d_columns[0] = window.weights() + entry;
    kernels::harmonic_basis(d_columns[0], offsets, d_symbol_rate, d_highest_harmonic,
                            count, d_basis.data(), stride);
    kernels::correlate(d_rows.data(), d_rows.size(), d_columns.data(), d_columns.size(),
                       count, sums);
}

void harmonic_meter::sum_slice(prepared_window& window, size_t slice)
{
    // Sums of sums keep single precision accurate in a long window.
    constexpr size_t run_length = 128 * block_length;
    float* sums = &d_sums[slice * sums_per_slice()];
    const size_t first = window.slice_start(slice), last = window.slice_start(slice + 1);
    for (size_t run = first; run < last; run += run_length) {
        if (run != first)
            d_recent_sums.assign(sums_per_slice(), 0.0f);
        const size_t end = std::min(run + run_length, last);
        for (size_t entry = run; entry < end; entry += block_length)
            sum_block(window, entry, std::min(block_length, end - entry),
                      run == first ? sums : d_recent_sums.data());
        if (run != first)
            std::transform(d_recent_sums.begin(), d_recent_sums.end(), sums, sums,
                           std::plus());
    }
}

void harmonic_meter::select_harmonics(uint64_t resolution)
{
    // At a whole number of samples a symbol, harmonics that many apart are the same line,
    // which the partition sum must not count twice.
    const uint64_t step = phase_step(d_symbol_rate);
    int period = 1;
    while (period <= 2 * d_highest_harmonic &&
           step_distance(period * step, 0) > resolution)
        ++period;
    d_distinct_harmonics.clear();
    for (int k = -period / 2; k < period - period / 2; ++k)
        d_distinct_harmonics.push_back(k);
}

void harmonic_meter::measure(prepared_window& window)
{
    select_harmonics(window.resolution());
    d_sums.resize(window.slice_count() * sums_per_slice());
    std::fill(d_sums.begin(), d_sums.end(), 0.0f);
    for (size_t slice = 0; slice < window.slice_count(); ++slice)
        sum_slice(window, slice);
}

kernels::line_sums harmonic_meter::sums_of(size_t node, int harmonic)
{
    const size_t row_length = d_columns.size() * part_count;
    const bool is_real = d_plan.nodes()[node].real;
    float* row = &d_sums[d_first_row[node] * row_length];
    const kernels::planes rows{row, is_real ? row : row + row_length};
    const size_t sine = 2 * std::abs(harmonic) * part_count;
    return {rows + (harmonic == 0 ? 0 : sine - part_count), rows + sine,
            static_cast<float>((harmonic > 0) - (harmonic < 0)), is_real};
}

void harmonic_meter::read(size_t node,
                          const prepared_window& window,
                          std::vector<line>& lines)
{
    constexpr size_t lanes = kernels::lane_multiple;
    const lag_product_node& product = d_plan.nodes()[node];
    const uint64_t carrier_step = product.carrier_multiple * phase_step(d_carrier);
    const uint64_t rate_step = phase_step(d_symbol_rate);
    lines.clear();
    for (size_t first = 0; first < d_distinct_harmonics.size(); first += lanes) {
        const size_t count = std::min(lanes, d_distinct_harmonics.size() - first);
        const int* harmonics = &d_distinct_harmonics[first];
        kernels::line_sums sums[lanes];
        kernels::complex_lanes totals[lanes];
        for (size_t lane = 0; lane < count; ++lane)
            sums[lane] = sums_of(node, harmonics[lane]);
        kernels::gather_lines(sums, count, window.slice_count(), sums_per_slice(),
                              static_cast<float>(1 / window.weight_sum()), totals,
                              d_zoom.input());

        const float* power = d_zoom.power_spectra(d_cfar.reach() * lanes);
        const auto thresholds = d_cfar.lane_thresholds(power);
        for (size_t lane = 0; lane < count; ++lane) {
            const auto mean = measurement::mean(totals[lane], window.part_shares());
            // A mean power is a line even when a burst's spectrum hides it from the test.
            const bool is_power =
                product.real && harmonics[lane] == 0 && mean.value != 0.0;
            lines.emplace_back(carrier_step + harmonics[lane] * rate_step, mean,
                               is_power || power[lane] > thresholds[lane]);
        }
    }
}

} // namespace gr::cthocs::core
