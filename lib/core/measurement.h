// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>

namespace gr::cthocs::core {

//! A window is cut into this many parts, whose scatter gives the standard errors.
constexpr size_t part_count = 16;

/*!
 * \brief An estimate, with each part's share in its error.
 *
 * Products carry the shares along to first order, so a cumulant's standard error
 * accounts for the correlation between the moments that it is made of.
 */
struct measurement {
    std::complex<double> value;
    std::array<std::complex<double>, part_count> deviations{};

    //! The weighted mean, from each part's weighted sum and its share of the weight.
    static measurement mean(const std::array<std::complex<double>, part_count>& sums,
                            const std::array<double, part_count>& shares)
    {
        measurement result;
        for (const auto& sum : sums)
            result.value += sum;
        for (size_t i = 0; i < part_count; ++i)
            result.deviations[i] = sums[i] - shares[i] * result.value;
        return result;
    }

    double standard_error() const
    {
        double sum = 0;
        for (const auto& deviation : deviations)
            sum += std::norm(deviation);
        return std::sqrt(sum * part_count / (part_count - 1));
    }

    measurement conjugated() const
    {
        measurement result{std::conj(value)};
        for (size_t i = 0; i < part_count; ++i)
            result.deviations[i] = std::conj(deviations[i]);
        return result;
    }

    measurement& operator+=(const measurement& other)
    {
        value += other.value;
        for (size_t i = 0; i < part_count; ++i)
            deviations[i] += other.deviations[i];
        return *this;
    }

    //! Adds weight * a * b.
    void add_product(double weight, const measurement& a, const measurement& b)
    {
        const auto scaled_a = weight * a.value, scaled_b = weight * b.value;
        value += scaled_a * b.value;
        for (size_t i = 0; i < part_count; ++i)
            deviations[i] += scaled_a * b.deviations[i] + scaled_b * a.deviations[i];
    }
};

/*!
 * \brief One line of a lag product. Its phases refer to the middle of the window.
 *
 * Its cumulant is the moment plus the corrections, which come from the partitions into
 * several blocks: those whose moments were all detected, and those with one that was not.
 */
struct line {
    double frequency; //!< In cycles a sample.
    std::optional<measurement> moment{};
    bool detected = false;
    std::optional<measurement> correction{};
    std::optional<measurement> weak_correction{};

    //! The cumulant's part that rests on detected moments alone.
    std::optional<measurement> strong_part() const { return sum(detected, correction); }

    //! The rest of the cumulant.
    std::optional<measurement> weak_part() const
    {
        return sum(moment && !detected, weak_correction);
    }

private:
    std::optional<measurement> sum(bool with_moment,
                                   std::optional<measurement> total) const
    {
        if (with_moment && total)
            *total += *moment;
        return with_moment && !total ? moment : total;
    }
};

} // namespace gr::cthocs::core
