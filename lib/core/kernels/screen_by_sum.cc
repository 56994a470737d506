// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/screen_by_sum.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

// Reference cells are summed in runs first, which their neighbours' sums share.
constexpr size_t run_length = 4;
constexpr size_t chunk_length = 2048;

void screen_by_sum_lanes(const float* power,
                         size_t count,
                         const std::vector<int>& offsets,
                         float ratio,
                         std::vector<size_t>& cells)
{
    const int reach = offsets.back(), spacing = offsets[1] - offsets[0];
    const size_t run_count = offsets.size() / 2 / run_length;
    const int last_start = reach - static_cast<int>(run_length - 1) * spacing;
    float runs[chunk_length + 2 * max_reach + lane_multiple];
    for (size_t first = 0; first < count; first += chunk_length) {
        const size_t length = std::min(chunk_length, padded(count - first));
        for (size_t i = 0; i < length + reach + last_start; i += Lanes(floats)) {
            const float* cell = power + first + i - reach;
            StoreU(Add(Add(LoadU(floats, cell), LoadU(floats, cell + spacing)),
                       Add(LoadU(floats, cell + 2 * spacing),
                           LoadU(floats, cell + 3 * spacing))),
                   floats, runs + i);
        }
        for (size_t i = 0; i < length; i += Lanes(floats)) {
            const auto level =
                Mul(LoadU(floats, power + first + i), Set(floats, 1 / ratio));
            const float *below = runs + i, *above = below + reach + last_start;
            auto sum = Zero(floats);
            for (size_t run = 0; run < run_count; ++run) {
                const size_t inwards = run * run_length * spacing;
                sum = Add(sum, Add(LoadU(floats, below + inwards),
                                   LoadU(floats, above - inwards)));
                // Two runs on each side rule out nearly every cell.
                if (run == 1 && AllFalse(floats, Gt(level, sum)))
                    break;
            }
            append_maxima(power, first + i, count, Gt(level, sum), cells);
        }
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(screen_by_sum_lanes);

void screen_by_sum(const float* power,
                   size_t count,
                   const std::vector<int>& offsets,
                   float ratio,
                   std::vector<size_t>& cells)
{
    const auto best = HWY_DYNAMIC_DISPATCH(screen_by_sum_lanes);
    best(power, count, offsets, ratio, cells);
}

} // namespace gr::cthocs::core::kernels
#endif
