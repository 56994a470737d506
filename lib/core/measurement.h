// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/kernels.h"

#include <array>
#include <cmath>

namespace gr::cthocs::core {

//! A window is cut into this many parts, whose scatter gives the standard errors.
constexpr size_t part_count = kernels::lane_multiple;

//! In an order that a compiler may vectorise.
template <typename Real>
Real sum_of_parts(const Real (&parts)[part_count])
{
    static_assert(part_count == 16);
    Real sums[4];
    for (size_t i = 0; i < 4; ++i)
        sums[i] = (parts[i] + parts[i + 4]) + (parts[i + 8] + parts[i + 12]);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/*!
 * \brief An estimate, with each part's share in its error.
 *
 * Products carry the shares along to first order, so a cumulant's standard error
 * accounts for the correlation between the moments that it is made of.
 */
struct measurement {
    std::complex<double> value;
    kernels::complex_lanes shares{};

    //! The weighted mean, from each part's weighted sum and its share of the weight.
    static measurement mean(const kernels::complex_lanes& sums,
                            const std::array<float, part_count>& weights)
    {
        const float re = sum_of_parts(sums.re), im = sum_of_parts(sums.im);
        measurement result{{re, im}, sums};
        for (size_t i = 0; i < part_count; ++i) {
            result.shares.re[i] -= weights[i] * re;
            result.shares.im[i] -= weights[i] * im;
        }
        return result;
    }

    double standard_error() const
    {
        // In single precision the squares could underflow.
        double squares[part_count];
        for (size_t i = 0; i < part_count; ++i)
            squares[i] =
                double{shares.re[i]} * shares.re[i] + double{shares.im[i]} * shares.im[i];
        return std::sqrt(sum_of_parts(squares) * part_count / (part_count - 1));
    }

    measurement conjugated() const
    {
        measurement result{std::conj(value), shares};
        for (size_t i = 0; i < part_count; ++i)
            result.shares.im[i] = -shares.im[i];
        return result;
    }

    measurement& operator+=(const measurement& other)
    {
        value += other.value;
        for (size_t i = 0; i < part_count; ++i) {
            shares.re[i] += other.shares.re[i];
            shares.im[i] += other.shares.im[i];
        }
        return *this;
    }
};

inline constexpr measurement no_measurement{};

/*!
 * \brief One line of a lag product. Its phases refer to the middle of the window.
 *
 * Its cumulant is the moment plus corrections from the partitions into several blocks. It
 * is kept in two parts: the strong one rests on detected moments alone.
 */
struct line {
    explicit line(uint64_t its_step) : step(its_step) {}

    line(uint64_t its_step, const measurement& measured, bool is_detected)
        : step(its_step),
          detected(is_detected),
          has_moment(true),
          has_part{detected, !detected},
          moment(measured),
          parts{is_detected ? measured : no_measurement,
                is_detected ? no_measurement : measured}
    {
    }

    void set_moment(const measurement& measured)
    {
        moment = measured;
        has_moment = true;
        part(!detected) += measured;
    }

    measurement& part(bool is_weak)
    {
        has_part[is_weak] = true;
        return parts[is_weak];
    }

    uint64_t step; //!< Its frequency, as from phase_step().
    bool detected = false;
    bool has_moment = false;
    bool has_part[2] = {};
    measurement moment;
    measurement parts[2]; //!< Strong, then weak.
};

} // namespace gr::cthocs::core
