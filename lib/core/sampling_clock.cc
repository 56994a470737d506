// SPDX-License-Identifier: GPL-3.0-or-later
#include "sampling_clock.h"

#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

namespace {

// Beyond this the clock is nearly periodic, and aliases as decimation does.
constexpr double max_busy_share = 0.8;

double trigger_probability(const clock_settings& settings)
{
    sampling_clock::check(settings);
    return settings.min_spacing == 1
               ? settings.gamma
               : 1 / (1 / settings.gamma - (settings.min_spacing - 1));
}

} // namespace

void sampling_clock::check(const clock_settings& settings)
{
    require_gamma(settings.gamma);
    require_in_range("min_spacing", settings.min_spacing, 1, max_min_spacing);
    const double most = max_busy_share / settings.min_spacing;
    require(settings.min_spacing == 1 || settings.gamma <= most * (1 + 1e-12),
            "with min_spacing = ", settings.min_spacing, ", gamma can be at most ", most,
            ", not ", settings.gamma);
}

sampling_clock::sampling_clock(const clock_settings& settings)
    : d_settings(settings), d_triggers(trigger_probability(settings), settings.seed)
{
}

size_t sampling_clock::take_ready(int64_t* positions, size_t count)
{
    size_t taken = 0;
    for (size_t i = 0; i < count; ++i) {
        if (positions[i] >= d_ready) {
            d_ready = positions[i] + d_settings.min_spacing;
            positions[taken++] = positions[i];
        }
    }
    return taken;
}

//! After min_spacing - 1 indices without a trigger the sampler is ready, whatever came
//! before.
void sampling_clock::seek(int64_t position)
{
    const int64_t spacing = d_settings.min_spacing;
    std::vector<int64_t> triggers;
    for (int64_t reach = 64 * spacing;; reach *= 2) {
        const int64_t first = std::max<int64_t>(0, position - reach);
        triggers.resize(static_cast<size_t>(position - first) + 2);
        triggers.front() = first - 1;
        const size_t count = d_triggers.ticks(first, position, &triggers[1]);
        triggers[count + 1] = position;
        const auto end = triggers.begin() + static_cast<ptrdiff_t>(count + 2);
        const auto pause =
            std::adjacent_find(triggers.begin(), end,
                               [=](int64_t a, int64_t b) { return b - a >= spacing; });
        if (first == 0 || pause != end) {
            const size_t skipped =
                first == 0 ? 0 : static_cast<size_t>(pause - triggers.begin());
            d_ready = 0;
            take_ready(&triggers[1 + skipped], count - skipped);
            return;
        }
    }
}

size_t sampling_clock::ticks(int64_t begin, int64_t end, int64_t* positions)
{
    const size_t count = d_triggers.ticks(begin, end, positions);
    if (d_settings.min_spacing == 1 || end <= begin)
        return count;
    if (begin != d_position)
        seek(begin);
    d_position = end;
    return take_ready(positions, count);
}

} // namespace gr::cthocs::core
