// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/log_mixture.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

double log_mixture_lanes(planes values,
                         const float* precisions,
                         const float* offsets,
                         size_t count,
                         const std::vector<std::complex<float>>& points,
                         float floor)
{
    // Far above the denormals, which are slow, and far below any useful floor.
    const auto lowest_exponent = Set(floats, -40.0f);
    double total = 0;
    for (size_t i = 0; i < count; i += Lanes(floats)) {
        const auto re = LoadU(floats, values.re + i);
        const auto im = LoadU(floats, values.im + i);
        const auto precision = LoadU(floats, precisions + i);
        const auto offset = LoadU(floats, offsets + i);
        auto sum = Set(floats, floor);
        for (const auto point : points) {
            const auto across = Sub(re, Set(floats, point.real()));
            const auto up = Sub(im, Set(floats, point.imag()));
            const auto distance = MulAdd(across, across, Mul(up, up));
            const auto exponent = NegMulAdd(precision, distance, offset);
            sum = Add(sum, Exp(floats, Max(exponent, lowest_exponent)));
        }
        total += GetLane(SumOfLanes(floats, Log(floats, sum)));
    }
    return total;
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(log_mixture_lanes);

double log_mixture(planes values,
                   const float* precisions,
                   const float* offsets,
                   size_t count,
                   const std::vector<std::complex<float>>& points,
                   float floor)
{
    const auto best = HWY_DYNAMIC_DISPATCH(log_mixture_lanes);
    return best(values, precisions, offsets, count, points, floor);
}

} // namespace gr::cthocs::core::kernels
#endif
