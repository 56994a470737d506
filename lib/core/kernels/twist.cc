// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/twist.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void twist_lanes(complex_lanes* rows,
                 const complex_lanes& common,
                 const complex_lanes* factors,
                 size_t count)
{
    for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats)) {
        const auto shared = load(common, lane);
        for (size_t i = 0; i < count; ++i)
            store(load(rows[i], lane) * (shared * load(factors[i], lane)), rows[i], lane);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(twist_lanes);

void twist(complex_lanes* rows,
           const complex_lanes& common,
           const complex_lanes* factors,
           size_t count)
{
    const auto best = HWY_DYNAMIC_DISPATCH(twist_lanes);
    best(rows, common, factors, count);
}

} // namespace gr::cthocs::core::kernels
#endif
