// SPDX-License-Identifier: GPL-3.0-or-later
// Starts and stops a flowgraph a thousand times while another thread calls its setters.
// Under AddressSanitizer, a leak fails it at the exit.

#include <gnuradio/cthocs/cumulant_chain.h>
#include <gnuradio/cthocs/signal_source.h>
#include <gnuradio/top_block.h>

#include <atomic>
#include <cstdio>
#include <thread>

int main()
{
    using namespace gr::cthocs;
    using namespace std::chrono_literals;
    signal_model model;
    model.constellation = {{1, 0}, {-1, 0}};
    estimator_settings settings;
    settings.orders = {{2, 1, {0, 1.5}}};
    settings.window_length = 256;
    stream_settings stream;
    stream.threads = 2;

    const auto source = signal_source::make(model);
    source->set_max_noutput_items(256);
    const auto chain = cumulant_chain::make(settings, 0.5, 0, 4, stream);
    const auto graph = gr::make_top_block("start_and_stop");
    graph->connect(source, 0, chain, 0);

    std::atomic<bool> is_over = false;
    std::thread setter([&] {
        for (int turn = 0; !is_over; ++turn) {
            chain->set_gamma(turn % 2 ? 0.2 : 0.7);
            chain->set_detection({}, turn % 3
                                         ? std::optional(known_frequencies{0.1, 0, 1})
                                         : std::nullopt);
            chain->retune(std::nullopt, 1e6 + turn);
            if (turn % 16 == 0)
                source->set_model(model);
            std::this_thread::sleep_for(3ms);
        }
    });
    for (int cycle = 0; cycle < 1000; ++cycle) {
        graph->start();
        std::this_thread::sleep_for(cycle % 4 * 500us);
        graph->stop();
        graph->wait();
    }
    is_over = true;
    setter.join();
    std::printf("%zu\n", chain->results().size());
    return chain->results().empty();
}
