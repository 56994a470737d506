// SPDX-License-Identifier: GPL-3.0-or-later
#include "smoothing.h"

#include "require.h"

#include <algorithm>
#include <numeric>

namespace gr::cthocs::core {

namespace {

constexpr int64_t widening = 3;
constexpr int64_t max_guard = 5;
constexpr double shorter_window_cost_nats = 3;

int64_t longest_burst(const std::vector<int64_t>& edges, size_t value_count)
{
    require(edges.size() > 1 && edges.front() == 0 &&
                std::is_sorted(edges.begin(), edges.end()) &&
                edges.back() == static_cast<int64_t>(value_count),
            "the edges must rise from 0 to the number of values");
    std::vector<int64_t> lengths(edges.size());
    std::adjacent_difference(edges.begin(), edges.end(), lengths.begin());
    return *std::max_element(lengths.begin(), lengths.end());
}

//! \p score gives a value's log-likelihood from it, and its neighbours' sum and number.
template <typename Value, typename Score>
smoothing<Value> best_smoothing(const std::vector<Value>& values,
                                const std::vector<int64_t>& edges,
                                int64_t min_half_window,
                                Score score)
{
    require_in_range("min_half_window", min_half_window, 1, INT32_MAX);
    const int64_t whole = longest_burst(edges, values.size());
    const int64_t guard = std::min(min_half_window / 4, max_guard);
    std::vector<Value> totals(values.size() + 1);
    std::partial_sum(values.begin(), values.end(), totals.begin() + 1);

    const auto for_each_sum = [&](int64_t half, auto&& visit) {
        for (size_t burst = 1; burst < edges.size(); ++burst) {
            const int64_t first = edges[burst - 1], stop = edges[burst];
            for (int64_t i = first; i < stop; ++i) {
                const int64_t low = std::max(i - half, first),
                              high = std::min(i + half + 1, stop);
                const int64_t own_low = std::max(i - guard, first),
                              own_high = std::min(i + guard + 1, stop);
                visit(i,
                      (totals[high] - totals[low]) - (totals[own_high] - totals[own_low]),
                      (high - low) - (own_high - own_low));
            }
        }
    };

    smoothing<Value> best;
    for (int64_t half = whole; half == whole || half >= min_half_window;
         half = half == whole ? std::min(half / (2 * widening), whole - 1)
                              : half / widening) {
        double nats = half < whole ? -shorter_window_cost_nats : 0;
        for_each_sum(half, [&](int64_t i, Value sum, int64_t count) {
            nats += score(values[i], sum, count);
        });
        if (half == whole || nats > best.score_nats)
            best = {{}, {}, half, half == whole, nats};
    }
    best.sums.resize(values.size());
    best.counts.resize(values.size());
    for_each_sum(best.half_window, [&](int64_t i, Value sum, int64_t count) {
        best.sums[i] = sum;
        best.counts[i] = static_cast<int32_t>(count);
    });
    return best;
}

} // namespace

smoothing<std::complex<double>>
smooth_phase(const std::vector<std::complex<double>>& line,
             const std::vector<int64_t>& edges,
             int64_t min_half_window)
{
    return best_smoothing(
        line, edges, min_half_window, [](auto value, auto sum, int64_t) {
            const double squared = sum.real() * sum.real() + sum.imag() * sum.imag();
            return 2 * (value * std::conj(sum)).real() / (std::sqrt(squared) + 1e-30);
        });
}

smoothing<double> smooth_level(const std::vector<double>& values,
                               double variance,
                               const std::vector<int64_t>& edges,
                               int64_t min_half_window)
{
    const double weight = 0.5 / variance;
    return best_smoothing(
        values, edges, min_half_window, [=](double value, double sum, int64_t count) {
            const double level = sum / static_cast<double>(std::max<int64_t>(count, 1));
            return weight * level * (2 * value - level);
        });
}

} // namespace gr::cthocs::core
