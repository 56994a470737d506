// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_block_impl.h"

#include "messages.h"

#include "core/orders.h"

#include <algorithm>

namespace gr::cthocs {

namespace {

bool is_connected(const stream_window& window, const char* port)
{
    const auto& ports = window.connected_ports;
    return std::find(ports.begin(), ports.end(), port) != ports.end();
}

} // namespace

kept_window_sink::layout
cumulant_block_impl::layout_of(const estimator_settings& settings,
                               std::optional<clock_settings> clock)
{
    return {core::channel_lags(settings.orders), clock, settings.window_length,
            settings.overlap};
}

cumulant_block_impl::cumulant_block_impl(const estimator_settings& settings,
                                         std::optional<clock_settings> clock,
                                         int history_length,
                                         const stream_settings& stream)
    : kept_window_sink(
          layout_of(settings, clock),
          [this](const stream_window& window) { return analyze(window); },
          {"cumulants", "spectrum"},
          settings.sample_rate_hz,
          stream),
      d_history(history_length),
      d_settings(settings)
{
    d_idle_tools.push_back(std::make_unique<tool>(settings));
}

void cumulant_block_impl::set_detection(const cfar_settings& cfar,
                                        const std::optional<known_frequencies>& known)
{
    const std::lock_guard lock(d_tools_mutex);
    estimator_settings wanted = d_settings;
    wanted.cfar = cfar;
    wanted.known = known;
    wanted.sample_rate_hz = sample_rate_hz();
    const core::window_analyzer checked(wanted);
    d_settings = wanted;
    ++d_edition;
}

std::unique_ptr<cumulant_block_impl::tool>
cumulant_block_impl::borrow_tool(double rate_hz)
{
    const std::lock_guard lock(d_tools_mutex);
    while (!d_idle_tools.empty()) {
        auto idle = std::move(d_idle_tools.back());
        d_idle_tools.pop_back();
        if (idle->edition == d_edition && idle->settings.sample_rate_hz == rate_hz)
            return idle;
    }
    d_settings.sample_rate_hz = rate_hz;
    auto fresh = std::make_unique<tool>(d_settings);
    fresh->edition = d_edition;
    return fresh;
}

window_publisher cumulant_block_impl::analyze(const stream_window& window)
{
    std::vector<const gr_complex*> channels;
    for (const auto& channel : window.channels)
        channels.push_back(channel.data());

    std::unique_ptr<tool> borrowed = borrow_tool(window.origin.sample_rate_hz);
    borrowed->analyzer.enable_spectra(is_connected(window, "spectrum"));
    window_result result = borrowed->analyzer.analyze(
        {window.indices.data(), channels.data(), window.indices.size()},
        window.start_sample, window.length);
    result.origin = window.origin;

    window_notes notes;
    if (is_connected(window, "cumulants"))
        notes.messages.emplace_back("cumulants",
                                    messages::cumulants(result, borrowed->settings));
    for (order_result& order : result.orders) {
        if (!order.spectrum.magnitude_db.empty())
            notes.messages.emplace_back("spectrum", messages::spectrum(result, order));
        order.spectrum = {};
    }

    const std::lock_guard lock(d_tools_mutex);
    d_idle_tools.push_back(std::move(borrowed));
    return [this, result = std::move(result), notes = std::move(notes)] {
        d_history.add(result);
        return notes;
    };
}

} // namespace gr::cthocs
