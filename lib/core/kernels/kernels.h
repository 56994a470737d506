// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

/*!
 * The vector loops, one to a file. Highway compiles each for every instruction set and
 * picks one at run time. Counts are multiples of lane_multiple unless stated.
 */
namespace gr::cthocs::core::kernels {

constexpr size_t lane_multiple = 16;

constexpr size_t padded(size_t count)
{
    return (count + lane_multiple - 1) / lane_multiple * lane_multiple;
}

//! Complex samples, their real and imaginary parts in separate arrays.
struct planes {
    float* re;
    float* im;

    planes operator+(size_t offset) const { return {re + offset, im + offset}; }
};

//! The largest |value|, NaN and infinity above all others. Any count.
float peak_magnitude(const float* values, size_t count);

//! out = a b, either factor conjugated on request. \p out may be an input.
void multiply(
    planes a, bool conjugate_a, planes b, bool conjugate_b, size_t count, planes out);

//! out = in exp(-j 2 pi frequency offset), for |offset| <= 2^24.
void rotate(
    planes in, const int32_t* offsets, double frequency, size_t count, planes out);

/*!
 * Writes 2 * harmonics rows, \p stride apart: weight cos(2 pi k frequency offset), then
 * the same with sin, for k = 1, 2, ...
 */
void harmonic_basis(const float* weights,
                    const int32_t* offsets,
                    double frequency,
                    int harmonics,
                    size_t count,
                    float* rows,
                    size_t stride);

constexpr size_t max_columns = 65;

//! sums[r * column_count + c] += the dot product of rows[r] and columns[c].
void correlate(const float* const* rows,
               size_t row_count,
               const float* const* columns,
               size_t column_count,
               size_t count,
               double* sums);

/*!
 * Appends to \p cells each i < count where power[i] is a local maximum and at least
 * \p min_below of the power[i + offset] lie under ratio * power[i]. Any count, but
 * \p power must be readable that far around padded(count) cells.
 */
void screen_peaks(const float* power,
                  size_t count,
                  const std::vector<int>& offsets,
                  float ratio,
                  int min_below,
                  std::vector<size_t>& cells);

//! The sum over i of log(floor + sum over points of exp(offset_i - precision_i |value_i -
//! point|^2)).
double log_mixture(planes values,
                   const float* precisions,
                   const float* offsets,
                   size_t count,
                   const std::vector<std::complex<float>>& points,
                   float floor);

//! The instruction sets that this build and processor share, the best first.
CTHOCS_API std::vector<std::string> instruction_sets();

//! Forces one of instruction_sets() on the whole process; "" restores the best.
CTHOCS_API void use_instruction_set(const std::string& name);

} // namespace gr::cthocs::core::kernels
