// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/rotate.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void rotate_lanes(
    planes in, const int32_t* offsets, uint64_t step, size_t count, planes out)
{
    for (size_t i = 0; i < count; i += Lanes(floats)) {
        float_vector cosine, sine;
        phasors(step, offsets + i, cosine, sine);
        const auto re = LoadU(floats, in.re + i);
        const auto im = LoadU(floats, in.im + i);
        StoreU(MulAdd(im, sine, Mul(re, cosine)), floats, out.re + i);
        StoreU(NegMulAdd(re, sine, Mul(im, cosine)), floats, out.im + i);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(rotate_lanes);

void rotate(planes in, const int32_t* offsets, double frequency, size_t count, planes out)
{
    HWY_DYNAMIC_DISPATCH(rotate_lanes)(in, offsets, phase_step(frequency), count, out);
}

} // namespace gr::cthocs::core::kernels
#endif
