// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <optional>

namespace gr::cthocs {

inline io_signature::sptr no_ports() { return io_signature::make(0, 0, 0); }

inline io_signature::sptr complex_ports(size_t count)
{
    return io_signature::make(static_cast<int>(count), static_cast<int>(count),
                              sizeof(gr_complex));
}

//! \p count complex ports, then one whose items are \p last_item_size bytes.
inline io_signature::sptr complex_ports_and(size_t count, size_t last_item_size)
{
    std::vector<int> sizes(count, sizeof(gr_complex));
    sizes.push_back(static_cast<int>(last_item_size));
    return io_signature::makev(static_cast<int>(sizes.size()),
                               static_cast<int>(sizes.size()), sizes);
}

/*!
 * \brief How many items an input still holds, once its writer has finished.
 *
 * The scheduler ends a block without telling it, so one with last words must watch.
 */
inline std::optional<int> items_before_end(const gr::block& block, size_t port)
{
    const auto reader = block.detail()->input(static_cast<unsigned>(port));
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() ? std::optional(reader->items_available()) : std::nullopt;
}

//! Whether the stream ends after the next \p count items, as it does when any input ends.
inline bool ends_after(const gr::block& block, int count)
{
    for (int port = 0; port < block.detail()->ninputs(); ++port)
        if (items_before_end(block, port) == count)
            return true;
    return false;
}

inline pmt::pmt_t stream_length_key() { return pmt::intern("stream_length"); }

} // namespace gr::cthocs
