// SPDX-License-Identifier: GPL-3.0-or-later
#include "finishing_sink.h"

#include "ports.h"

#include <algorithm>

namespace gr::cthocs {

bool finishing_sink::start()
{
    // A restart may or may not have kept the input buffer, and with it the unconsumed
    // item.
    if (d_next_item != nitems_read(0) + 1)
        d_next_item = nitems_read(0);
    return true;
}

bool finishing_sink::stop()
{
    finish();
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
    const uint64_t skip = d_next_item - nitems_read(0);
    try {
        take(input_items, skip, available - skip);
        d_next_item = nitems_read(0) + available;
        if (!ends_after(*this, available)) {
            consume_each(available - 1);
            return 0;
        }
        on_last_item(d_next_item - 1);
        consume_each(available);
    } catch (const std::exception& error) {
        // An exception that left work() would hang the flowgraph.
        d_logger->error("stopping: {:s}", error.what());
    }
    finish();
    return WORK_DONE;
}

} // namespace gr::cthocs
