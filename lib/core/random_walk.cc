// SPDX-License-Identifier: GPL-3.0-or-later
#include "random_walk.h"

#include "counter_random.h"
#include "phase.h"

namespace gr::cthocs::core {

double gaussian_at(uint64_t key, uint64_t counter)
{
    const auto [power, angle] = power_and_angle(random_word(key, counter));
    return std::sqrt(2 * power) * std::cos(angle);
}

double
random_walk::midpoint(uint64_t index, uint64_t reach, double before, double after) const
{
    return (before + after) / 2 +
           std::sqrt(static_cast<double>(reach) / 2) * gaussian_at(d_key, index);
}

void random_walk::load_page(uint64_t first)
{
    uint64_t low = 0, reach = uint64_t{1} << 63;
    double before = 0,
           after = std::sqrt(static_cast<double>(reach)) * gaussian_at(d_key, reach);
    for (reach /= 2; reach >= page_length; reach /= 2) {
        const double middle = midpoint(low + reach, reach, before, after);
        const bool is_later = first >= low + reach;
        (is_later ? before : after) = middle;
        low += is_later ? reach : 0;
    }
    d_first = first;
    d_page.assign(page_length + 1, before);
    d_page.back() = after;
    for (; reach > 0; reach /= 2)
        for (uint64_t i = reach; i < page_length; i += 2 * reach)
            d_page[i] = midpoint(first + i, reach, d_page[i - reach], d_page[i + reach]);
}

double random_walk::at(int64_t index)
{
    const uint64_t place = static_cast<uint64_t>(index) % page_length;
    const uint64_t first = static_cast<uint64_t>(index) - place;
    if (d_page.empty() || first != d_first)
        load_page(first);
    return d_page[place];
}

} // namespace gr::cthocs::core
