// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cumulant_algebra.h"
#include "harmonic_meter.h"
#include "line_search.h"

namespace gr::cthocs::core {

//! One window's kept samples in, its cyclic moments and cumulants out.
class CTHOCS_API window_analyzer
{
public:
    explicit window_analyzer(const estimator_settings& settings);

    size_t channel_count() const { return d_plan.channel_count(); }

    //! Spectra cost a full-length FFT even when the frequencies are known.
    void enable_spectra(bool enabled) { d_spectra_enabled = enabled; }

    window_result analyze(const kept_samples& kept, int64_t start_sample, int64_t length);

private:
    bool reports_spectra() const
    {
        return d_spectra_enabled && d_settings.spectrum_bins > 0;
    }
    void measure_known_lines();
    void analyze_node(size_t node, window_result& result);
    void report(product_ref product, order_result& result);

    estimator_settings d_settings;
    bool d_spectra_enabled = true;
    product_plan d_plan;
    cfar_detector d_cfar;
    prepared_window d_window;
    product_spectrum d_spectrum;
    line_search d_search;
    std::optional<harmonic_meter> d_meter;
    cumulant_algebra d_algebra;
    std::vector<line> d_reported_lines;
};

} // namespace gr::cthocs::core
