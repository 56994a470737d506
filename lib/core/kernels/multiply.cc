// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/multiply.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void multiply_lanes(
    planes a, bool conjugate_a, planes b, bool conjugate_b, size_t count, planes out)
{
    const auto a_sign = Set(floats, conjugate_a ? -0.0f : 0.0f);
    const auto b_sign = Set(floats, conjugate_b ? -0.0f : 0.0f);
    for (size_t i = 0; i < count; i += Lanes(floats)) {
        const auto a_re = LoadU(floats, a.re + i);
        const auto b_re = LoadU(floats, b.re + i);
        const auto a_im = Xor(LoadU(floats, a.im + i), a_sign);
        const auto b_im = Xor(LoadU(floats, b.im + i), b_sign);
        StoreU(NegMulAdd(a_im, b_im, Mul(a_re, b_re)), floats, out.re + i);
        StoreU(MulAdd(a_re, b_im, Mul(a_im, b_re)), floats, out.im + i);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(multiply_lanes);

void multiply(
    planes a, bool conjugate_a, planes b, bool conjugate_b, size_t count, planes out)
{
    HWY_DYNAMIC_DISPATCH(multiply_lanes)(a, conjugate_a, b, conjugate_b, count, out);
}

} // namespace gr::cthocs::core::kernels
#endif
