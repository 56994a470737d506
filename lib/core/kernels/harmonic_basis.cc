// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/harmonic_basis.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void harmonic_basis_lanes(const float* weights,
                          const int32_t* offsets,
                          uint64_t step,
                          int harmonics,
                          size_t count,
                          float* rows,
                          size_t stride)
{
    for (size_t i = 0; i < count; i += Lanes(floats)) {
        float_vector cosine, sine;
        phasors(step, offsets + i, cosine, sine);
        auto re = LoadU(floats, weights + i);
        auto im = Zero(floats);
        for (int k = 0; k < harmonics; ++k) {
            const auto next_re = NegMulAdd(im, sine, Mul(re, cosine));
            im = MulAdd(re, sine, Mul(im, cosine));
            re = next_re;
            StoreU(re, floats, rows + 2 * k * stride + i);
            StoreU(im, floats, rows + (2 * k + 1) * stride + i);
        }
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(harmonic_basis_lanes);

void harmonic_basis(const float* weights,
                    const int32_t* offsets,
                    double frequency,
                    int harmonics,
                    size_t count,
                    float* rows,
                    size_t stride)
{
    const auto best = HWY_DYNAMIC_DISPATCH(harmonic_basis_lanes);
    best(weights, offsets, phase_step(frequency), harmonics, count, rows, stride);
}

} // namespace gr::cthocs::core::kernels
#endif
