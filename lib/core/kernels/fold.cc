// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/fold.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void fold_lanes(planes values,
                const uint32_t* places,
                size_t count,
                const complex_lanes* turns,
                complex_lanes* rows)
{
    for (size_t i = 0; i < count; ++i) {
        const auto value = broadcast(values.re[i], values.im[i]);
        const complex_lanes& turn = turns[places[i] % lane_multiple];
        complex_lanes& row = rows[places[i] / lane_multiple];
        for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats))
            store(load(row, lane) + value * load(turn, lane), row, lane);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(fold_lanes);

void fold(planes values,
          const uint32_t* places,
          size_t count,
          const complex_lanes* turns,
          complex_lanes* rows)
{
    const auto best = HWY_DYNAMIC_DISPATCH(fold_lanes);
    best(values, places, count, turns, rows);
}

} // namespace gr::cthocs::core::kernels
#endif
