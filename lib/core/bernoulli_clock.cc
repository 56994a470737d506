// SPDX-License-Identifier: GPL-3.0-or-later
#include "bernoulli_clock.h"

#include "counter_random.h"
#include "require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cthocs::core {

bernoulli_clock::bernoulli_clock(double gamma, uint64_t seed)
    : d_key(random_word(seed, clock_stream)),
      d_survival(page_length + 1),
      d_guide(size_t{1} << guide_bits),
      d_page_ticks(page_length + 2)
{
    require_gamma(gamma);
    constexpr uint64_t one = uint64_t{1} << 32;
    // Scaling by a power of two is exact, so every platform rounds alike.
    const uint64_t drop = one - static_cast<uint64_t>(std::ceil(gamma * 0x1p32));
    d_keeps_all = drop == 0;

    // The last entry stays 0, which ends every scan.
    uint64_t survival = one;
    for (int64_t g = 0; g < page_length; ++g) {
        survival = (survival * drop) >> 32;
        d_survival[g] = static_cast<uint32_t>(survival);
    }

    uint16_t least_gap = 0;
    for (size_t cell = d_guide.size(); cell-- > 0;) {
        const uint64_t largest_draw = ((cell + 1) << (32 - guide_bits)) - 1;
        while (largest_draw < d_survival[least_gap])
            ++least_gap;
        d_guide[cell] = least_gap;
    }
}

inline uint32_t bernoulli_clock::gap(uint32_t draw) const
{
    uint32_t skipped = d_guide[draw >> (32 - guide_bits)];
    while (draw < d_survival[skipped])
        ++skipped;
    return skipped;
}

void bernoulli_clock::load_page(int64_t page)
{
    const uint64_t page_key = random_word(d_key, static_cast<uint64_t>(page));
    size_t count = 0;
    for (uint32_t next = 0, counter = 0; next < page_length; ++counter) {
        const uint64_t word = random_word(page_key, counter);
        const uint32_t first = next + gap(static_cast<uint32_t>(word));
        const uint32_t second = first + 1 + gap(static_cast<uint32_t>(word >> 32));
        d_page_ticks[count++] = static_cast<uint16_t>(first);
        d_page_ticks[count++] = static_cast<uint16_t>(second);
        next = second + 1;
    }
    while (count > 0 && d_page_ticks[count - 1] >= page_length)
        --count;
    d_page_tick_count = count;
    d_page = page;
}

size_t bernoulli_clock::ticks(int64_t begin, int64_t end, int64_t* positions)
{
    require(begin >= 0, "a sample index cannot be negative, but got ", begin);
    if (end <= begin)
        return 0;
    if (d_keeps_all) {
        std::iota(positions, positions + (end - begin), begin);
        return static_cast<size_t>(end - begin);
    }

    int64_t* next = positions;
    for (int64_t page = begin / page_length; page * page_length < end; ++page) {
        if (page != d_page)
            load_page(page);
        const int64_t origin = page * page_length;
        const uint16_t* first = d_page_ticks.data();
        const uint16_t* last = first + d_page_tick_count;
        if (begin > origin)
            first = std::lower_bound(first, last, begin - origin);
        if (end < origin + page_length)
            last = std::lower_bound(first, last, end - origin);
        next = std::transform(first, last, next, [=](uint16_t t) { return origin + t; });
    }
    return static_cast<size_t>(next - positions);
}

} // namespace gr::cthocs::core
