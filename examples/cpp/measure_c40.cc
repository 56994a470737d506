// SPDX-License-Identifier: GPL-3.0-or-later
// Finds QPSK's carrier from a tenth of its samples, by the strongest line of C40.

#include <gnuradio/blocks/head.h>
#include <gnuradio/cthocs/cumulant_chain.h>
#include <gnuradio/cthocs/signal_source.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <cstdio>

namespace cthocs = gr::cthocs;

int main()
{
    cthocs::signal_model model;
    model.constellation = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    model.sample_rate_hz = 1e6;
    model.symbol_rate_hz = 99.1e3;
    model.carrier_hz = 2300;
    model.noise_power = 0.1;

    cthocs::estimator_settings settings;
    settings.orders = {{4, 0, {}}};
    settings.sample_rate_hz = model.sample_rate_hz;

    const auto head =
        gr::blocks::head::make(sizeof(gr_complex), 3 * settings.window_length);
    const auto chain = cthocs::cumulant_chain::make(settings, 0.1);
    const auto graph = gr::make_top_block("measure_c40");
    graph->connect(cthocs::signal_source::make(model), 0, head, 0);
    graph->connect(head, 0, chain, 0);
    graph->run();

    for (const cthocs::window_result& window : chain->results()) {
        const auto& lines = window.orders[0].lines;
        const auto strongest = std::max_element(
            lines.begin(), lines.end(), [](const auto& a, const auto& b) {
                return std::abs(a.cumulant) < std::abs(b.cumulant);
            });
        if (strongest != lines.end())
            std::printf("carrier %.0f Hz, |C40| %.2f\n", strongest->cycle_hz / 4,
                        std::abs(strongest->cumulant));
    }
}
