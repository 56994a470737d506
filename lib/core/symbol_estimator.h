// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kept_samples.h"
#include "pulse.h"

#include <optional>

namespace gr::cthocs::core {

//! values[k] = symbol k + noise of variance variances[k], at the signal's amplitude.
struct soft_symbols {
    std::vector<std::complex<double>> values;
    std::vector<double> variances;
    int64_t first_symbol = 0; //!< The time of values[0], less the delay, in symbols.
};

/*!
 * \brief The best linear estimate of the symbols from samples at any times.
 *
 * The model is y = A s + noise, where A holds the pulse at each sample's distance from
 * each symbol, and the noise is white, with noise_ratio times the symbols' power. On
 * uniform samples this is a matched filter and equaliser; on sparse ones it also knows
 * which symbols it has hardly seen. A'A is banded, so the cost is linear in the samples.
 */
class CTHOCS_API symbol_estimator
{
public:
    //! With Gaussian symbols y has covariance C = A A' + noise_ratio I, up to its scale.
    struct gaussian_fit {
        double log_determinant; //!< Of C.
        double misfit;          //!< y' C^-1 y
    };

    //! \p times_symbols rise; \p values have no carrier.
    symbol_estimator(const pulse_shape& pulse,
                     std::vector<double> times_symbols,
                     std::vector<sample> values);

    gaussian_fit fit(double delay_symbols, double noise_ratio);

    //! Each symbol as the samples show it, all other symbols being taken as Gaussian.
    soft_symbols symbols(double delay_symbols, double noise_ratio);

private:
    void project(double delay_symbols);
    gaussian_fit factorise(double noise_ratio);

    pulse_table d_pulse;
    size_t d_band; //!< The diagonal and the entries after it that can be non-zero.
    std::vector<double> d_times_symbols;
    std::vector<sample> d_values;
    double d_energy = 0;

    std::optional<double> d_delay_symbols;
    int64_t d_first_symbol = 0;
    size_t d_symbol_count = 0;
    std::vector<double> d_gram; //!< A'A: [k * d_band + i] is entry (k, k + i).
    std::vector<std::complex<double>> d_projection; //!< A'y
    std::vector<double> d_factors; //!< A'A + noise_ratio I = U'DU: D, then U's row.
    std::vector<std::complex<double>> d_solution; //!< (U'D)^-1 A'y
};

} // namespace gr::cthocs::core
