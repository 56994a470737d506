// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/screen_peaks.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void screen_peaks_lanes(const float* power,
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
        const auto cell = LoadU(floats, here);
        const auto level = Mul(cell, Set(floats, ratio));
        auto below = Zero(floats);
        for (const int offset : offsets)
            below =
                Add(below, IfThenElseZero(Le(LoadU(floats, here + offset), level), one));

        const auto is_maximum =
            And(Gt(cell, LoadU(floats, here - 1)), Ge(cell, LoadU(floats, here + 1)));
        const auto passes = And(is_maximum, Ge(below, needed));
        if (AllFalse(floats, passes))
            continue;
        float passed[lane_multiple];
        StoreU(IfThenElseZero(passes, one), floats, passed);
        for (size_t lane = 0; lane < Lanes(floats) && i + lane < count; ++lane)
            if (passed[lane] != 0)
                cells.push_back(i + lane);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(screen_peaks_lanes);

void screen_peaks(const float* power,
                  size_t count,
                  const std::vector<int>& offsets,
                  float ratio,
                  int min_below,
                  std::vector<size_t>& cells)
{
    const auto best = HWY_DYNAMIC_DISPATCH(screen_peaks_lanes);
    best(power, count, offsets, ratio, min_below, cells);
}

} // namespace gr::cthocs::core::kernels
#endif
