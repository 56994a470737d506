// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/correlate.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

// A matrix product in tiles of three rows by four columns: twelve sums and four operands
// fill the sixteen registers of AVX2. The sums have names, because scalable vectors
// cannot be kept in arrays.
constexpr size_t tile_rows = 3;
constexpr size_t tile_columns = 4;

struct tile {
    const float* rows[tile_rows];
    double* sums[tile_rows];
};

HWY_INLINE void
add_column(const tile& to, size_t column, float_vector a, float_vector b, float_vector c)
{
    to.sums[0][column] += GetLane(SumOfLanes(floats, a));
    to.sums[1][column] += GetLane(SumOfLanes(floats, b));
    to.sums[2][column] += GetLane(SumOfLanes(floats, c));
}

template <size_t Columns>
HWY_INLINE void
correlate_tile(const tile& to, const float* const* columns, size_t first, size_t count)
{
    auto a0 = Zero(floats), a1 = a0, a2 = a0, a3 = a0;
    auto b0 = a0, b1 = a0, b2 = a0, b3 = a0;
    auto c0 = a0, c1 = a0, c2 = a0, c3 = a0;
    for (size_t i = 0; i < count; i += Lanes(floats)) {
        const auto a = LoadU(floats, to.rows[0] + i);
        const auto b = LoadU(floats, to.rows[1] + i);
        const auto c = LoadU(floats, to.rows[2] + i);
        auto column = LoadU(floats, columns[first] + i);
        a0 = MulAdd(a, column, a0), b0 = MulAdd(b, column, b0),
        c0 = MulAdd(c, column, c0);
        if constexpr (Columns == tile_columns) {
            column = LoadU(floats, columns[first + 1] + i);
            a1 = MulAdd(a, column, a1), b1 = MulAdd(b, column, b1),
            c1 = MulAdd(c, column, c1);
            column = LoadU(floats, columns[first + 2] + i);
            a2 = MulAdd(a, column, a2), b2 = MulAdd(b, column, b2),
            c2 = MulAdd(c, column, c2);
            column = LoadU(floats, columns[first + 3] + i);
            a3 = MulAdd(a, column, a3), b3 = MulAdd(b, column, b3),
            c3 = MulAdd(c, column, c3);
        }
    }
    add_column(to, first, a0, b0, c0);
    if constexpr (Columns == tile_columns) {
        add_column(to, first + 1, a1, b1, c1);
        add_column(to, first + 2, a2, b2, c2);
        add_column(to, first + 3, a3, b3, c3);
    }
}

void correlate_lanes(const float* const* rows,
                     size_t row_count,
                     const float* const* columns,
                     size_t column_count,
                     size_t count,
                     double* sums)
{
    double discarded[max_columns] = {};
    for (size_t row = 0; row < row_count; row += tile_rows) {
        tile to;
        for (size_t r = 0; r < tile_rows; ++r) {
            const bool exists = row + r < row_count;
            to.rows[r] = rows[exists ? row + r : row];
            to.sums[r] = exists ? sums + (row + r) * column_count : discarded;
        }
        size_t column = 0;
        for (; column + tile_columns <= column_count; column += tile_columns)
            correlate_tile<tile_columns>(to, columns, column, count);
        for (; column < column_count; ++column)
            correlate_tile<1>(to, columns, column, count);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(correlate_lanes);

void correlate(const float* const* rows,
               size_t row_count,
               const float* const* columns,
               size_t column_count,
               size_t count,
               double* sums)
{
    const auto best = HWY_DYNAMIC_DISPATCH(correlate_lanes);
    best(rows, row_count, columns, column_count, count, sums);
}

} // namespace gr::cthocs::core::kernels
#endif
