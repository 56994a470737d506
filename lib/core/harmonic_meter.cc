// SPDX-License-Identifier: GPL-3.0-or-later
#include "harmonic_meter.h"

#include "phase.h"
#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

size_t harmonic_meter::segments_needed(const cfar_detector& cfar)
{
    return (2 * cfar.reach() / part_count + 1) * part_count;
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
      d_zoom(segments_needed(cfar))
{
    require_rates(sample_rate_hz, known.symbol_rate_hz, known.carrier_hz);
    require_in_range("harmonics", known.harmonics, 0, int{kernels::max_columns / 2});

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
                               double* sums)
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

void harmonic_meter::select_harmonics(double resolution)
{
    // At a whole number of samples a symbol, harmonics that many apart are the same line,
    // which the partition sum must not count twice.
    int period = 1;
    while (period <= 2 * d_highest_harmonic &&
           frequency_distance(period * d_symbol_rate, 0) > resolution)
        ++period;
    d_distinct_harmonics.clear();
    for (int k = -period / 2; k < period - period / 2; ++k)
        d_distinct_harmonics.push_back(k);
}

void harmonic_meter::measure(prepared_window& window)
{
    select_harmonics(window.resolution());
    const size_t sums_per_segment = d_rows.size() * d_columns.size();
    d_sums.assign(window.segment_count() * sums_per_segment, 0.0);
    for (size_t s = 0; s < window.segment_count(); ++s)
        window.for_each_block(s, s + 1, [&](size_t entry, size_t count) {
            sum_block(window, entry, count, &d_sums[s * sums_per_segment]);
        });
}

inline std::complex<double>
harmonic_meter::segment_sum(size_t segment, size_t node, int harmonic) const
{
    const auto row_sum = [&](size_t row) -> std::complex<double> {
        const double* sums = &d_sums[(segment * d_rows.size() + row) * d_columns.size()];
        if (harmonic == 0)
            return sums[0];
        const double sine = sums[2 * std::abs(harmonic)];
        return {sums[2 * std::abs(harmonic) - 1], harmonic > 0 ? -sine : sine};
    };
    const auto of_re = row_sum(d_first_row[node]);
    if (d_plan.nodes()[node].real)
        return of_re;
    const auto of_im = row_sum(d_first_row[node] + 1);
    return {of_re.real() - of_im.imag(), of_re.imag() + of_im.real()};
}

void harmonic_meter::read(size_t node,
                          const prepared_window& window,
                          std::vector<line>& lines)
{
    const lag_product_node& read_node = d_plan.nodes()[node];
    const size_t segments_per_part = window.segment_count() / part_count;
    const double normaliser = 1 / window.weight_sum();
    lines.clear();
    for (const int harmonic : d_distinct_harmonics) {
        std::array<std::complex<double>, part_count> part_sums{};
        size_t segment = 0;
        for (auto& part_sum : part_sums) {
            for (size_t i = 0; i < segments_per_part; ++i, ++segment) {
                const auto sum = normaliser * segment_sum(segment, node, harmonic);
                part_sum += sum;
                d_zoom.input()[segment] = static_cast<sample>(sum);
            }
        }
        const float* power = d_zoom.power_spectrum(d_cfar.reach());

        line measured{read_node.carrier_multiple * d_carrier + harmonic * d_symbol_rate};
        measured.moment = measurement::mean(part_sums, window.part_shares());
        // A mean power is a line even when a burst's spectrum hides it from the test.
        measured.detected =
            (read_node.real && harmonic == 0) || power[0] > d_cfar.threshold(power);
        lines.push_back(measured);
    }
}

} // namespace gr::cthocs::core
