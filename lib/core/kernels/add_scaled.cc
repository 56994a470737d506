// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/add_scaled.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

HWY_INLINE complex_vector value_of(const scaled_lanes& term, size_t lane)
{
    const auto [re, im] = load(*term.values, lane);
    return broadcast(term.factor.real(), term.factor.imag()) *
           complex_vector{re, term.is_conjugated ? Neg(im) : im};
}

void add_scaled_lanes(const scaled_lanes& a, const scaled_lanes& b, complex_lanes& total)
{
    for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats))
        store(load(total, lane) + (value_of(a, lane) + value_of(b, lane)), total, lane);
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(add_scaled_lanes);

void add_scaled(const scaled_lanes& a, const scaled_lanes& b, complex_lanes& total)
{
    const auto best = HWY_DYNAMIC_DISPATCH(add_scaled_lanes);
    best(a, b, total);
}

} // namespace gr::cthocs::core::kernels
#endif
