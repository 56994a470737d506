// SPDX-License-Identifier: GPL-3.0-or-later
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/lane_spectra.cc"
#include <hwy/foreach_target.h>

#include "core/kernels/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cthocs::core::kernels::HWY_NAMESPACE {

// A span this short stays in the first-level cache for all of its passes.
constexpr size_t cached_length = 160;

//! \p minus = a - jb, and \p plus = a + jb.
HWY_INLINE void quarter_turns(complex_vector a,
                              complex_vector b,
                              complex_vector& minus,
                              complex_vector& plus)
{
    minus = {Add(a.re, b.im), Sub(a.im, b.re)};
    plus = {Sub(a.re, b.im), Add(a.im, b.re)};
}

HWY_INLINE void dft(complex_vector (&x)[2])
{
    const auto difference = x[0] - x[1];
    x[0] = x[0] + x[1];
    x[1] = difference;
}

HWY_INLINE void dft(complex_vector (&x)[3])
{
    const auto sine = Set(floats, 0.866025404f); // Of a third of a turn.
    const auto sum = x[1] + x[2];
    quarter_turns(x[0] - Set(floats, 0.5f) * sum, sine * (x[1] - x[2]), x[1], x[2]);
    x[0] = x[0] + sum;
}

HWY_INLINE void dft(complex_vector (&x)[4])
{
    const auto even = x[0] + x[2], odd = x[1] + x[3];
    quarter_turns(x[0] - x[2], x[1] - x[3], x[1], x[3]);
    x[0] = even + odd;
    x[2] = even - odd;
}

HWY_INLINE void dft(complex_vector (&x)[5])
{
    // Of one and of two fifths of a turn.
    const auto cos1 = Set(floats, 0.309016994f), cos2 = Set(floats, -0.809016994f);
    const auto sin1 = Set(floats, 0.951056516f), sin2 = Set(floats, 0.587785252f);
    const auto sum1 = x[1] + x[4], gap1 = x[1] - x[4];
    const auto sum2 = x[2] + x[3], gap2 = x[2] - x[3];
    quarter_turns(x[0] + cos1 * sum1 + cos2 * sum2, sin1 * gap1 + sin2 * gap2, x[1],
                  x[4]);
    quarter_turns(x[0] + cos2 * sum1 + cos1 * sum2, sin2 * gap1 - sin1 * gap2, x[2],
                  x[3]);
    x[0] = x[0] + sum1 + sum2;
}

HWY_INLINE void dft(complex_vector (&x)[8])
{
    complex_vector even[] = {x[0] + x[4], x[1] + x[5], x[2] + x[6], x[3] + x[7]};
    complex_vector odd[] = {x[0] - x[4], x[1] - x[5], x[2] - x[6], x[3] - x[7]};
    const auto root = Set(floats, 0.707106781f); // The cosine of an eighth of a turn.
    odd[1] = root * complex_vector{Add(odd[1].re, odd[1].im), Sub(odd[1].im, odd[1].re)};
    odd[2] = {odd[2].im, Neg(odd[2].re)};
    odd[3] =
        root * complex_vector{Sub(odd[3].im, odd[3].re), Neg(Add(odd[3].re, odd[3].im))};
    dft(even);
    dft(odd);
    for (size_t k = 0; k < 4; ++k) {
        x[2 * k] = even[k];
        x[2 * k + 1] = odd[k];
    }
}

template <size_t Radix>
void butterflies(complex_lanes* values, size_t count, const fft_pass& pass)
{
    const size_t stride = pass.length / Radix;
    for (complex_lanes* span = values; span != values + count; span += pass.length) {
        const std::complex<float>* twiddles = pass.twiddles.data();
        for (size_t i = 0; i < stride; ++i, twiddles += Radix - 1) {
            for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats)) {
                complex_vector x[Radix];
                for (size_t k = 0; k < Radix; ++k)
                    x[k] = load(span[i + k * stride], lane);
                dft(x);
                if (i > 0)
                    for (size_t k = 1; k < Radix; ++k)
                        x[k] = x[k] *
                               broadcast(twiddles[k - 1].real(), twiddles[k - 1].imag());
                for (size_t k = 0; k < Radix; ++k)
                    store(x[k], span[i + k * stride], lane);
            }
        }
    }
}

void run_pass(complex_lanes* values, size_t count, const fft_pass& pass)
{
    constexpr decltype(&butterflies<2>) by_radix[] = {
        butterflies<2>, butterflies<3>, butterflies<4>, butterflies<5>,
        nullptr,        nullptr,        butterflies<8>};
    by_radix[pass.radix - 2](values, count, pass);
}

//! Decimation in frequency, depth first.
void transform(complex_lanes* values,
               const fft_pass* pass,
               const fft_pass* end,
               const uint32_t* cells,
               float* power)
{
    const size_t length = pass == end ? 1 : pass->length;
    if (length > cached_length) {
        run_pass(values, length, *pass);
        for (size_t first = 0; first < length; first += length / pass->radix)
            transform(values + first, pass + 1, end, cells + first, power);
        return;
    }
    for (; pass != end; ++pass)
        run_pass(values, length, *pass);
    for (size_t i = 0; i < length; ++i) {
        for (size_t lane = 0; lane < lane_multiple; lane += Lanes(floats)) {
            const auto [re, im] = load(values[i], lane);
            StoreU(MulAdd(re, re, Mul(im, im)), floats,
                   power + cells[i] * lane_multiple + lane);
        }
    }
}

void lane_spectra_lanes(complex_lanes* values,
                        const std::vector<fft_pass>& passes,
                        const uint32_t* cells,
                        float* power)
{
    transform(values, passes.data(), passes.data() + passes.size(), cells, power);
}

} // namespace gr::cthocs::core::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cthocs::core::kernels {

HWY_EXPORT(lane_spectra_lanes);

void lane_spectra(complex_lanes* values,
                  const std::vector<fft_pass>& passes,
                  const uint32_t* cells,
                  float* power)
{
    const auto best = HWY_DYNAMIC_DISPATCH(lane_spectra_lanes);
    best(values, passes, cells, power);
}

} // namespace gr::cthocs::core::kernels
#endif
