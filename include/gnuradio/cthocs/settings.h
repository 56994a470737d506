// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::cthocs {

constexpr int max_order = 8;
constexpr int max_channels = 64;
constexpr int max_lag_samples = 1 << 20;
constexpr int64_t max_window_length = int64_t{1} << 24;
constexpr int max_min_spacing = 4096;

struct clock_settings {
    double gamma = 1;
    uint64_t seed = 0;
    //! The least distance between kept indices. Above 1, gamma times it is at most 0.8.
    int min_spacing = 1;
};

/*!
 * \brief Names the lag product of n factors x(t - lags[i]), the first q conjugated.
 *
 * Lags are delays in samples, and may be fractional or negative. An empty list stands
 * for n zeros.
 */
struct order {
    int n = 4;
    int q = 0;
    std::vector<double> lags;
};

enum class taper_kind { rectangular, hann, hamming, blackman, blackman_harris };

enum class cfar_kind {
    cell_averaging, //!< The most sensitive on a clean floor; the paper's choice.
    order_statistic //!< Still finds a weak line beside a strong one.
};

struct cfar_settings {
    cfar_kind kind = cfar_kind::cell_averaging;
    /*!
     * For each tested cell, in (0, 1]; 1 accepts every line. Unset, it is 0.001 for
     * known frequencies and 0.01 / window_length for a search.
     */
    std::optional<double> false_alarm_probability;
    int reference_cells = 32; //!< Both sides together; even.
    int guard_cells = 2;      //!< On each side.
};

//! The cycle frequencies (n - 2q) carrier_hz + k symbol_rate_hz for |k| <= harmonics.
struct known_frequencies {
    double symbol_rate_hz = 0;
    double carrier_hz = 0;
    int harmonics = 6;
};

//! What to estimate and how. An invalid value raises std::invalid_argument on use.
struct estimator_settings {
    std::vector<order> orders;
    double sample_rate_hz = 1;
    int64_t window_length = 131072; //!< In input samples, kept or not.
    double overlap = 0;             //!< The fraction of a window that the next repeats.
    taper_kind taper = taper_kind::rectangular;
    std::optional<known_frequencies> known; //!< Unset, the lines are searched for.
    cfar_settings cfar;
    int max_peaks = 64; //!< A search keeps this many of each spectrum's strongest lines.
    //! False skips odd-sized blocks: valid for zero-mean symmetric constellations only.
    bool odd_blocks = true;
    int spectrum_bins = 0; //!< The points in each reported spectrum; 0 reports none.
};

} // namespace gr::cthocs
