// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_analyzer.h"

#include "phase.h"
#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

namespace {

estimator_settings checked(estimator_settings settings)
{
    require_sample_rate(settings.sample_rate_hz);
    require_in_range("window_length", settings.window_length, 1, max_window_length);
    require_in_range("spectrum_bins", settings.spectrum_bins, 0, max_window_length);
    for (order& requested : settings.orders)
        requested = checked_order(requested);
    return settings;
}

std::optional<size_t> max_cumulant_lines(const estimator_settings& settings)
{
    if (settings.known)
        return std::nullopt;
    return 4 * static_cast<size_t>(settings.max_peaks);
}

} // namespace

window_analyzer::window_analyzer(const estimator_settings& settings)
    : d_settings(checked(settings)),
      d_plan(settings.orders, settings.odd_blocks),
      d_cfar(settings),
      d_window(d_plan.channel_count(),
               settings.taper,
               settings.known ? harmonic_meter::slices_needed(d_cfar) : 1),
      d_spectrum(d_cfar),
      d_search(d_spectrum, d_window, settings.max_peaks),
      d_algebra(d_plan, max_cumulant_lines(settings))
{
    if (settings.known)
        d_meter.emplace(d_plan, d_cfar, *settings.known, settings.sample_rate_hz);
}

window_result
window_analyzer::analyze(const kept_samples& kept, int64_t start_sample, int64_t length)
{
    d_window.load(kept, start_sample, length);
    window_result result;
    result.start_sample = start_sample;
    result.length = length;
    result.origin.sample_rate_hz = d_settings.sample_rate_hz;
    result.samples_used = static_cast<int64_t>(d_window.sample_count());
    result.samples_invalid = static_cast<int64_t>(kept.count) - result.samples_used;
    result.partial = length < d_settings.window_length;
    result.orders.reserve(d_settings.orders.size());
    for (const order& requested : d_settings.orders)
        result.orders.push_back({requested, {}, {}});
    if (result.samples_used == 0)
        return result;

    if (d_meter)
        measure_known_lines();
    if (!d_meter || reports_spectra())
        d_spectrum.start(d_window);
    for (size_t node = 0; node < d_plan.nodes().size(); ++node)
        if (d_plan.nodes()[node].needs_moment)
            analyze_node(node, result);
    return result;
}

void window_analyzer::measure_known_lines()
{
    d_meter->measure(d_window);
    for (size_t node = 0; node < d_plan.nodes().size(); ++node)
        if (d_plan.nodes()[node].needs_moment)
            d_meter->read(node, d_window, d_algebra.lines(node));
    d_algebra.drop_idle_odd_lines();
}

void window_analyzer::analyze_node(size_t node, window_result& result)
{
    if (!d_meter) {
        const lag_product_node& product = d_plan.nodes()[node];
        d_spectrum.transform(product, d_window);
        result.peaks_dropped +=
            static_cast<int64_t>(d_search.find(product.real, d_algebra.lines(node)));
    }
    d_algebra.complete(node, d_window.resolution());

    for (size_t i = 0; i < result.orders.size(); ++i)
        if (d_plan.outputs()[i].index == static_cast<int>(node))
            report(d_plan.outputs()[i], result.orders[i]);
}

void window_analyzer::report(product_ref product, order_result& result)
{
    const lag_product_node& node = d_plan.nodes()[product.index];
    const double rate_hz = d_settings.sample_rate_hz;
    const double gain = std::ldexp(1.0, -d_window.scale_exponent() * result.order.n);
    if (!d_meter) {
        // A copy: what is measured for this order must not change the others' results.
        d_reported_lines = d_algebra.lines(product.index);
        d_search.measure_under_corrections(d_reported_lines);
    }
    const std::vector<line>& lines =
        d_meter ? d_algebra.lines(product.index) : d_reported_lines;

    result.lines.reserve(lines.size());
    for (size_t i = 0; i < lines.size(); ++i) {
        const line& found = lines[i];
        if (!found.has_moment)
            continue;
        const measurement& strong = found.parts[0];
        measurement cumulant = found.parts[1];
        cumulant += strong;
        const auto to_absolute =
            gain *
            phasor((0 - found.step) * static_cast<uint64_t>(d_window.middle_sample()));
        // Known frequencies are restated in hertz, so that they come back as they were
        // given.
        const double cycle_hz =
            d_meter ? node.carrier_multiple * d_settings.known->carrier_hz +
                          d_meter->harmonics()[i] * d_settings.known->symbol_rate_hz
                    : frequency_of(found.step) * rate_hz;
        const auto absolute = [&](const measurement& part) {
            return product.conjugated ? std::conj(part.value * to_absolute)
                                      : part.value * to_absolute;
        };
        result.lines.push_back({product.conjugated ? 0 - cycle_hz : cycle_hz, // Never -0.
                                absolute(found.moment), absolute(cumulant),
                                absolute(strong), gain * found.moment.standard_error(),
                                gain * cumulant.standard_error(), found.detected});
    }
    std::sort(result.lines.begin(), result.lines.end(),
              [](const auto& a, const auto& b) { return a.cycle_hz < b.cycle_hz; });

    if (reports_spectra()) {
        if (d_meter)
            d_spectrum.transform(node, d_window);
        result.spectrum = d_spectrum.summary(d_settings.spectrum_bins, product.conjugated,
                                             20 * std::log10(gain), rate_hz);
    }
}

} // namespace gr::cthocs::core
