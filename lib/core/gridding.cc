// SPDX-License-Identifier: GPL-3.0-or-later
#include "gridding.h"

#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

namespace {

//! Calls visit(grid index, weight) for the four grid points round a place.
template <typename Visitor>
void for_each_tap(double place, size_t length, Visitor&& visit)
{
    require(place >= 0 && place < static_cast<double>(length),
            "a place must lie on the grid");
    const auto whole = static_cast<size_t>(place);
    const auto f = static_cast<float>(place - static_cast<double>(whole));
    const float before = f + 1, after = f - 1, later = f - 2;
    visit(whole == 0 ? 0 : whole - 1, -f * after * later / 6);
    visit(whole, before * after * later / 2);
    visit(std::min(whole + 1, length - 1), -before * f * later / 2);
    visit(std::min(whole + 2, length - 1), before * f * after / 6);
}

} // namespace

std::vector<sample>
interpolate(const sample* grid, size_t length, const double* places, size_t count)
{
    std::vector<sample> values(count);
    for (size_t i = 0; i < count; ++i)
        for_each_tap(places[i], length,
                     [&](size_t at, float weight) { values[i] += weight * grid[at]; });
    return values;
}

std::vector<sample>
spread(const sample* values, const double* places, size_t count, size_t length)
{
    std::vector<sample> grid(length);
    for (size_t i = 0; i < count; ++i)
        for_each_tap(places[i], length,
                     [&](size_t at, float weight) { grid[at] += weight * values[i]; });
    return grid;
}

} // namespace gr::cthocs::core
