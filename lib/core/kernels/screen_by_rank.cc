// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/screen_by_rank.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void screen_by_rank_lanes(const float* power,
                          size_t count,
                          const std::vector<int>& offsets,
                          float ratio,
                          int min_below,
                          std::vector<size_t>& cells)
{
    const auto one = Set(floats, 1);
    const auto needed = Set(floats, static_cast<float>(min_below));
    for (size_t i = 0; i < count; i += Lanes(floats)) {
        const float* here = power + i;
        const auto level = Mul(LoadU(floats, here), Set(floats, ratio));
        auto below = Zero(floats);
        for (const int offset : offsets)
            below =
                Add(below, IfThenElseZero(Le(LoadU(floats, here + offset), level), one));
        append_maxima(power, i, count, Ge(below, needed), cells);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(screen_by_rank_lanes);

void screen_by_rank(const float* power,
                    size_t count,
                    const std::vector<int>& offsets,
                    float ratio,
                    int min_below,
                    std::vector<size_t>& cells)
{
    const auto best = HWY_DYNAMIC_DISPATCH(screen_by_rank_lanes);
    best(power, count, offsets, ratio, min_below, cells);
}

} // namespace gr::cthocs::core::kernels
#endif
