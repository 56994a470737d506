// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_estimator.h"

#include "require.h"

#include <algorithm>
#include <array>
#include <map>

namespace gr::cthocs::core {

namespace {

//! The span, in symbols each way, outside which the pulse has under -40 dB of its energy.
int useful_half_span(const pulse_shape& pulse)
{
    constexpr int steps = 4;
    double tail = 0;
    for (int span = pulse_half_span; span > 1; --span) {
        for (int step = 0; step < steps; ++step)
            tail +=
                2 * std::pow(pulse_value(pulse, span - (step + 0.5) / steps), 2) / steps;
        if (tail > 1e-4)
            return span;
    }
    return 1;
}

//! A table takes as long to make as to use, and the same few pulses recur.
const pulse_table& table_of(const pulse_shape& pulse)
{
    require_in_range("roll_off", pulse.roll_off, 0, 1);
    thread_local std::map<std::pair<pulse_kind, double>, pulse_table> tables;
    const std::pair key{pulse.kind, pulse.roll_off};
    if (const auto found = tables.find(key); found != tables.end())
        return found->second;
    if (tables.size() >= 32)
        tables.clear();
    return tables.try_emplace(key, pulse, useful_half_span(pulse)).first->second;
}

} // namespace

symbol_estimator::symbol_estimator(const pulse_shape& pulse,
                                   std::vector<double> times_symbols,
                                   std::vector<sample> values)
    : d_pulse(table_of(pulse)),
      d_band(static_cast<size_t>(d_pulse.taps())),
      d_times_symbols(std::move(times_symbols)),
      d_values(std::move(values))
{
    const auto& times = d_times_symbols;
    require(!times.empty() && times.size() == d_values.size(),
            "each of one or more samples needs a time");
    const auto falls = [](double a, double b) { return !(a <= b); };
    require(std::adjacent_find(times.begin(), times.end(), falls) == times.end(),
            "the times must rise");
    require_in_range("the first time", times.front(), -1e12, 1e12);
    require_in_range("the span in symbols", times.back() - times.front(), 0, 1 << 25);
    for (const sample value : d_values)
        d_energy += std::norm(std::complex<double>(value));
}

void symbol_estimator::project(double delay_symbols)
{
    if (d_delay_symbols == delay_symbols)
        return;
    require_in_range("delay_symbols", delay_symbols, -1e9, 1e9);
    d_delay_symbols = delay_symbols;

    std::array<float, pulse_table::max_taps> weights;
    const auto first_symbol = [&](double time) {
        return d_pulse.weights_at(time - delay_symbols, weights.data());
    };
    const int64_t origin = d_first_symbol = first_symbol(d_times_symbols.front());
    d_symbol_count =
        static_cast<size_t>(first_symbol(d_times_symbols.back()) - origin) + d_band;
    // A band of spare rows spares the loops below their bounds checks.
    d_gram.assign((d_symbol_count + d_band) * d_band, 0);
    d_projection.assign(d_symbol_count + d_band, 0);

    for (size_t i = 0; i < d_values.size(); ++i) {
        const auto first = static_cast<size_t>(first_symbol(d_times_symbols[i]) - origin);
        const std::complex<double> value = d_values[i];
        for (size_t row = 0; row < d_band; ++row) {
            const double weight = weights[row];
            double* entries = &d_gram[(first + row) * d_band];
            for (size_t j = 0; j < d_band - row; ++j)
                entries[j] += weight * weights[row + j];
            d_projection[first + row] += weight * value;
        }
    }
}

symbol_estimator::gaussian_fit symbol_estimator::factorise(double noise_ratio)
{
    require_in_range("noise_ratio", noise_ratio, 1e-9, 1e9);
    d_factors = d_gram;
    d_solution = d_projection;
    double log_determinant = static_cast<double>(d_values.size()) * std::log(noise_ratio);
    double explained = 0;
    for (size_t k = 0; k < d_symbol_count; ++k) {
        double* row = &d_factors[k * d_band];
        const double pivot = row[0] += noise_ratio;
        const double inverse = 1 / pivot;
        for (size_t i = 1; i < d_band; ++i) {
            const double factor = row[i] * inverse;
            double* later = row + i * d_band;
            for (size_t j = i; j < d_band; ++j)
                later[j - i] -= factor * row[j];
            d_solution[k + i] -= factor * d_solution[k];
            row[i] = factor;
        }
        log_determinant += std::log(pivot / noise_ratio);
        explained += std::norm(d_solution[k]) * inverse;
        d_solution[k] *= inverse;
    }
    return {log_determinant, (d_energy - explained) / noise_ratio};
}

symbol_estimator::gaussian_fit symbol_estimator::fit(double delay_symbols,
                                                     double noise_ratio)
{
    project(delay_symbols);
    return factorise(noise_ratio);
}

soft_symbols symbol_estimator::symbols(double delay_symbols, double noise_ratio)
{
    fit(delay_symbols, noise_ratio);
    soft_symbols result{std::vector<std::complex<double>>(d_symbol_count),
                        std::vector<double>(d_symbol_count), d_first_symbol};

    // Back substitution gives the posterior means. Takahashi's recursion gives the
    // inverse matrix within the band, in place of the factors, and so the posterior
    // variances.
    std::array<double, pulse_table::max_taps> factors;
    for (size_t k = d_symbol_count; k-- > 0;) {
        double* row = &d_factors[k * d_band];
        std::copy_n(row, d_band, factors.begin());
        row[0] = 1 / factors[0];
        for (size_t j = 1; j < d_band; ++j) {
            double entry = 0;
            for (size_t i = 1; i < d_band; ++i)
                entry -= factors[i] *
                         (i < j ? row[i * d_band + j - i] : row[j * d_band + i - j]);
            row[j] = entry;
            row[0] -= factors[j] * entry;
            d_solution[k] -= factors[j] * d_solution[k + j];
        }
        // Dividing out the symbol's own Gaussian prior leaves what the samples say.
        const double learnt = std::max(1 - noise_ratio * row[0], 1e-9);
        result.values[k] = d_solution[k] / learnt;
        result.variances[k] = (1 - learnt) / learnt;
    }
    return result;
}

} // namespace gr::cthocs::core
