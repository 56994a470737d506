// SPDX-License-Identifier: GPL-3.0-or-later
// Included once for each instruction set, hence no include guard.

#include "core/kernels/kernels.h"
#include "core/phase.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

using namespace hwy::HWY_NAMESPACE;

constexpr HWY_CAPPED(float, lane_multiple) floats;
constexpr HWY_CAPPED(int32_t, lane_multiple) ints;
constexpr HWY_CAPPED(uint32_t, lane_multiple) words;
using float_vector = decltype(Zero(floats));

//! The cosine and sine of 2 pi step offset / 2^64, to about 2e-7.
HWY_INLINE void
phasors(uint64_t step, const int32_t* offsets, float_vector& cosine, float_vector& sine)
{
    // The phase in 2^-32 turns: the step's upper half wraps exactly, and its lower half
    // adds less than 2^24, which a float holds.
    const auto offset = LoadU(ints, offsets);
    const auto upper = Set(words, static_cast<uint32_t>(step >> 32));
    const auto lower = Set(floats, static_cast<float>(step & 0xffffffff) * 0x1p-32f);
    const auto carry = ConvertTo(ints, Mul(ConvertTo(floats, offset), lower));
    const auto phase = Add(Mul(BitCast(words, offset), upper), BitCast(words, carry));

    // Half a turn brings the angle within a quarter turn of zero and negates both.
    const auto flip = And(Add(phase, Set(words, 1u << 30)), Set(words, 1u << 31));
    const auto angle = Mul(ConvertTo(floats, BitCast(ints, Xor(phase, flip))),
                           Set(floats, static_cast<float>(pi * 0x1p-31)));

    // Taylor series, to the 11th and 12th powers.
    const auto square = Mul(angle, angle);
    auto odd = Set(floats, -1.0f / 39916800);
    for (const float factorial : {362880.0f, -5040.0f, 120.0f, -6.0f, 1.0f})
        odd = MulAdd(odd, square, Set(floats, 1 / factorial));
    auto even = Set(floats, 1.0f / 479001600);
    for (const float factorial : {-3628800.0f, 40320.0f, -720.0f, 24.0f, -2.0f, 1.0f})
        even = MulAdd(even, square, Set(floats, 1 / factorial));
    sine = Xor(Mul(odd, angle), BitCast(floats, flip));
    cosine = Xor(even, BitCast(floats, flip));
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
