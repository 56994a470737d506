// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::cthocs::core {

//! A Gaussian of variance 1, which is a pure function of its arguments.
double gaussian_at(uint64_t key, uint64_t counter);

/*!
 * \brief A Wiener process from 0, with steps of variance 1, that can be read at any
 * index.
 *
 * Each midpoint is drawn between two known ends, as in Lévy's construction.
 */
class random_walk
{
public:
    explicit random_walk(uint64_t key) : d_key(key) {}

    double at(int64_t index);

private:
    static constexpr uint64_t page_length = 1024;

    double midpoint(uint64_t index, uint64_t reach, double before, double after) const;
    void load_page(uint64_t first);

    uint64_t d_key;
    uint64_t d_first = 0;
    std::vector<double> d_page;
};

} // namespace gr::cthocs::core
