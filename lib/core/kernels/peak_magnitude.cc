// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/peak_magnitude.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

#include <algorithm>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

// Without its sign, a float orders as its bits do, and NaN comes last.
int32_t peak_magnitude_lanes(const float* values, size_t count)
{
    auto peak = Zero(ints);
    for (size_t i = 0; i < count; i += Lanes(floats))
        peak = Max(peak, BitCast(ints, Abs(LoadU(floats, values + i))));
    int32_t lanes[lane_multiple] = {};
    StoreU(peak, ints, lanes);
    return *std::max_element(lanes, lanes + lane_multiple);
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(peak_magnitude_lanes);

float peak_magnitude(const float* values, size_t count)
{
    const size_t whole = count / lane_multiple * lane_multiple;
    float tail[lane_multiple] = {};
    std::copy(values + whole, values + count, tail);
    const int32_t bits =
        std::max(HWY_DYNAMIC_DISPATCH(peak_magnitude_lanes)(values, whole),
                 HWY_DYNAMIC_DISPATCH(peak_magnitude_lanes)(tail, lane_multiple));
    float peak;
    std::memcpy(&peak, &bits, sizeof peak);
    return peak;
}

} // namespace gr::cthocs::core::kernels
#endif
