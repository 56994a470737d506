// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/settings.h>
#include <gnuradio/cthocs/stream.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::cthocs {

/*!
 * \brief The cyclic moment and cumulant at one cycle frequency.
 *
 * Phases refer to absolute sample index 0. Each standard error is the root mean square
 * of the complex error, from the scatter between 16 parts of the window.
 */
struct cyclic_line {
    double cycle_hz;
    std::complex<double> moment;
    std::complex<double> cumulant;
    std::complex<double> gated_cumulant; //!< The paper's: from detected moments alone.
    double moment_error;
    double cumulant_error;
    bool detected; //!< Whether the moment passed the CFAR test.
};

/*!
 * \brief A lag product's zero-filled spectrum, as 20 log10 |cyclic moment|.
 *
 * Point i lies at first_hz + i step_hz. It shows the strongest FFT cell near it, and
 * that cell's CFAR threshold, so that no line is lost in a narrow plot.
 */
struct lag_spectrum {
    double first_hz = 0;
    double step_hz = 0;
    std::vector<float> magnitude_db;
    std::vector<float> threshold_db;
};

struct order_result {
    cthocs::order order;            //!< With all n lags spelled out.
    std::vector<cyclic_line> lines; //!< By rising cycle frequency.
    lag_spectrum spectrum;          //!< Empty unless it was asked for.
};

//! One window. A run of windows without any kept sample is reported as one.
struct window_result {
    int64_t start_sample = 0;
    int64_t length = 0;
    int64_t samples_used = 0;
    int64_t samples_invalid = 0; //!< Kept, but left out for being NaN or infinite.
    int64_t peaks_dropped = 0;   //!< Detected, but beyond max_peaks.
    bool partial = false;        //!< The stream or its capture ended inside it.
    window_origin origin;
    std::vector<order_result> orders;
};

} // namespace gr::cthocs
