// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/transpose.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
void transpose_lanes(const matrix& from, const float* gains, float* to, size_t to_stride)
{
    for (size_t column = 0; column < from.column_count; ++column)
        for (size_t row = 0; row < from.row_count; ++row)
            to[column * to_stride + row] =
                (gains ? gains[column] : 1) * from.first[row * from.stride + column];
}
#else
void transpose_lanes(const matrix& from, const float* gains, float* to, size_t to_stride)
{
    constexpr HWY_CAPPED(float, 4) quads;
    const auto [first, stride, row_count, column_count] = from;
    // Rows a power of two apart share a cache set, so only four are read at a time.
    for (size_t row = 0; row < row_count; row += 4) {
        for (size_t column = 0; column < column_count; column += 4) {
            const float* in = first + row * stride + column;
            const auto gain = gains ? LoadU(quads, gains + column) : Set(quads, 1);
            const auto a = Mul(gain, LoadU(quads, in)),
                       b = Mul(gain, LoadU(quads, in + stride));
            const auto c = Mul(gain, LoadU(quads, in + 2 * stride)),
                       d = Mul(gain, LoadU(quads, in + 3 * stride));
            const auto low_ac = InterleaveLower(quads, a, c),
                       low_bd = InterleaveLower(quads, b, d);
            const auto high_ac = InterleaveUpper(quads, a, c),
                       high_bd = InterleaveUpper(quads, b, d);
            float* out = to + column * to_stride + row;
            StoreU(InterleaveLower(quads, low_ac, low_bd), quads, out);
            StoreU(InterleaveUpper(quads, low_ac, low_bd), quads, out + to_stride);
            StoreU(InterleaveLower(quads, high_ac, high_bd), quads, out + 2 * to_stride);
            StoreU(InterleaveUpper(quads, high_ac, high_bd), quads, out + 3 * to_stride);
        }
    }
}
#endif

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(transpose_lanes);

void transpose(const matrix& from, const float* gains, float* to, size_t to_stride)
{
    const auto best = HWY_DYNAMIC_DISPATCH(transpose_lanes);
    best(from, gains, to, to_stride);
}

} // namespace gr::cthocs::core::kernels
#endif
