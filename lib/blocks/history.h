// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/require.h"

#include <deque>
#include <mutex>
#include <vector>

namespace gr::cthocs {

//! A block's latest results, which any thread may read.
template <typename Result>
class result_history
{
public:
    explicit result_history(int length) : d_length(static_cast<size_t>(length))
    {
        core::require_in_range("history_length", length, 0, 1 << 24);
    }

    void add(Result result)
    {
        const std::lock_guard lock(d_mutex);
        d_results.push_back(std::move(result));
        if (d_results.size() > d_length)
            d_results.pop_front();
        ++d_total;
    }

    std::vector<Result> latest() const
    {
        const std::lock_guard lock(d_mutex);
        return {d_results.begin(), d_results.end()};
    }

    uint64_t total() const
    {
        const std::lock_guard lock(d_mutex);
        return d_total;
    }

private:
    mutable std::mutex d_mutex;
    size_t d_length;
    std::deque<Result> d_results;
    uint64_t d_total = 0;
};

} // namespace gr::cthocs
