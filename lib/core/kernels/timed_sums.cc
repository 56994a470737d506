// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/timed_sums.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void timed_sums_lanes(
    planes in, const int32_t* offsets, uint64_t step, size_t count, complex_lanes* sums)
{
    for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats)) {
        auto plain = broadcast(0, 0), once = plain, twice = plain;
        for (size_t i = lane; i < count; i += lane_multiple) {
            complex_vector turn;
            phasors(0 - step, offsets + i, turn.re, turn.im);
            const auto time = ConvertTo(floats, LoadU(ints, offsets + i));
            const auto term =
                turn * complex_vector{LoadU(floats, in.re + i), LoadU(floats, in.im + i)};
            plain = plain + term;
            once = once + time * term;
            twice = twice + Mul(time, time) * term;
        }
        store(plain, sums[0], lane);
        store(once, sums[1], lane);
        store(twice, sums[2], lane);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(timed_sums_lanes);

void timed_sums(planes in,
                const int32_t* offsets,
                double frequency,
                size_t count,
                complex_lanes* sums)
{
    const auto best = HWY_DYNAMIC_DISPATCH(timed_sums_lanes);
    best(in, offsets, phase_step(frequency), count, sums);
}

} // namespace gr::cthocs::core::kernels
#endif
