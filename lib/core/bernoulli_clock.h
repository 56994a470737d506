// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::cthocs::core {

/*!
 * \brief The nonuniform clock: keeps each sample index with probability gamma.
 *
 * A stored format, specified in docs/clock.md. It draws the gaps between ticks, so it
 * costs per kept sample, and starts afresh on each page of indices, so it can seek.
 */
class CTHOCS_API bernoulli_clock
{
public:
    static constexpr int64_t page_length = 4096;

    bernoulli_clock(double gamma, uint64_t seed);

    /*!
     * Writes the kept indices in [begin, end) to \p positions, which needs room for
     * end - begin of them, and returns their number.
     */
    size_t ticks(int64_t begin, int64_t end, int64_t* positions);

private:
    static constexpr int guide_bits = 12;

    uint32_t gap(uint32_t draw) const;
    void load_page(int64_t page);

    uint64_t d_key;
    bool d_keeps_all;
    std::vector<uint32_t> d_survival; //!< [g]: 2^32 P(gap > g)
    std::vector<uint16_t> d_guide;    //!< The least gap of draws with these top bits.

    int64_t d_page = -1;
    std::vector<uint16_t> d_page_ticks;
    size_t d_page_tick_count = 0;
};

} // namespace gr::cthocs::core
