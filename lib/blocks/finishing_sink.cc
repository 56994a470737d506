// SPDX-License-Identifier: GPL-3.0-or-later
#include "finishing_sink.h"

#include "ports.h"

#include <algorithm>

namespace gr::cthocs {

// GNU Radio sizes a buffer for two steps of the decimator that reads it. Posing as one
// until the start buys a buffer that needs far fewer thread switches than the default.
void finishing_sink::ask_for_long_buffers() { set_relative_rate(1, 32768); }

finishing_sink::finishing_sink() { ask_for_long_buffers(); }

bool finishing_sink::start()
{
    set_relative_rate(1, 1);
    d_held_items = 0; // GNU Radio empties the buffers at a restart or an unlock.
    return true;
}

bool finishing_sink::stop()
{
    finish(true);
    ask_for_long_buffers();
    return true;
}

void finishing_sink::forecast(int, gr_vector_int& required)
{
    for (size_t port = 0; port < required.size(); ++port)
        required[port] = items_before_end(*this, port) ? 1 : 2;
}

int finishing_sink::general_work(int,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star&)
{
    const int available = *std::min_element(ninput_items.begin(), ninput_items.end());
    try {
        take(input_items, d_held_items, available - d_held_items);
        d_held_items = ends_after(*this, available) ? 0 : 1;
        if (d_held_items) {
            consume_each(available - 1);
            return 0;
        }
        on_last_item(nitems_read(0) + available - 1);
        consume_each(available);
    } catch (const std::exception& error) {
        // An exception that left work() would hang the flowgraph.
        d_logger->error("stopping: {:s}", error.what());
    }
    finish(false);
    return WORK_DONE;
}

} // namespace gr::cthocs
