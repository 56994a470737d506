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

struct complex_vector {
    float_vector re, im;
};

HWY_INLINE complex_vector load(const complex_lanes& from, size_t lane)
{
    return {Load(floats, from.re + lane), Load(floats, from.im + lane)};
}

HWY_INLINE void store(complex_vector value, complex_lanes& to, size_t lane)
{
    Store(value.re, floats, to.re + lane);
    Store(value.im, floats, to.im + lane);
}

HWY_INLINE complex_vector broadcast(float re, float im)
{
    return {Set(floats, re), Set(floats, im)};
}

HWY_INLINE complex_vector operator+(complex_vector a, complex_vector b)
{
    return {Add(a.re, b.re), Add(a.im, b.im)};
}

HWY_INLINE complex_vector operator-(complex_vector a, complex_vector b)
{
    return {Sub(a.re, b.re), Sub(a.im, b.im)};
}

HWY_INLINE complex_vector operator*(complex_vector a, complex_vector b)
{
    return {NegMulAdd(a.im, b.im, Mul(a.re, b.re)), MulAdd(a.re, b.im, Mul(a.im, b.re))};
}

HWY_INLINE complex_vector operator*(float_vector a, complex_vector b)
{
    return {Mul(a, b.re), Mul(a, b.im)};
}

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

//! Appends the cells from \p first on that are below \p count, marked, and local maxima.
template <typename Mask>
HWY_INLINE void append_maxima(const float* power,
                              size_t first,
                              size_t count,
                              Mask marked,
                              std::vector<size_t>& cells)
{
    if (AllFalse(floats, marked))
        return;
    float marks[lane_multiple];
    StoreU(IfThenElseZero(marked, Set(floats, 1)), floats, marks);
    for (size_t i = first; i < first + Lanes(floats) && i < count; ++i)
        if (marks[i - first] != 0 && power[i] > (power + i)[-1] &&
            power[i] >= power[i + 1])
            cells.push_back(i);
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
