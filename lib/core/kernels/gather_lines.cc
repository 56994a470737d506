// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/gather_lines.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

void gather_lines_lanes(const line_sums* lines,
                        size_t line_count,
                        size_t slice_count,
                        size_t slice_stride,
                        float gain,
                        complex_lanes* totals,
                        complex_lanes* series)
{
    std::fill_n(totals, line_count, complex_lanes{});
    complex_lanes by_line[lane_multiple] = {};
    for (size_t slice = 0; slice < slice_count; ++slice) {
        for (size_t i = 0; i < line_count; ++i) {
            const line_sums& line = lines[i];
            const auto sign = Set(floats, line.sine_sign),
                       im_gain = Set(floats, line.is_real ? 0 : gain);
            for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats)) {
                const auto read = [&](planes sums) HWY_ATTR {
                    const planes here = sums + slice * slice_stride + lane;
                    return complex_vector{Mul(Set(floats, gain), LoadU(floats, here.re)),
                                          Mul(im_gain, LoadU(floats, here.im))};
                };
                const complex_vector cosine = read(line.cosine), sine = read(line.sine);
                const complex_vector sum{MulAdd(sign, sine.im, cosine.re),
                                         NegMulAdd(sign, sine.re, cosine.im)};
                store(sum, by_line[i], lane);
                store(load(totals[i], lane) + sum, totals[i], lane);
            }
        }
        for (const auto part : {&complex_lanes::re, &complex_lanes::im})
            transpose({by_line[0].*part, 2 * lane_multiple, lane_multiple, lane_multiple},
                      nullptr, series[slice].*part, 2 * lane_multiple * slice_count);
    }
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(gather_lines_lanes);

void gather_lines(const line_sums* lines,
                  size_t line_count,
                  size_t slice_count,
                  size_t slice_stride,
                  float gain,
                  complex_lanes* totals,
                  complex_lanes* series)
{
    const auto best = HWY_DYNAMIC_DISPATCH(gather_lines_lanes);
    best(lines, line_count, slice_count, slice_stride, gain, totals, series);
}

} // namespace gr::cthocs::core::kernels
#endif
