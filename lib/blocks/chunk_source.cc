// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include "core/require.h"

#include <gnuradio/cthocs/chunk_source.h>
#include <gnuradio/cthocs/settings.h>

#include <algorithm>

namespace gr::cthocs {

class chunk_source_impl : public chunk_source
{
public:
    chunk_source_impl(const std::string& name,
                      supplier supply,
                      size_t channels,
                      bool with_indices)
        : gr::sync_block(name,
                         no_ports(),
                         with_indices ? complex_ports_and(channels, sizeof(int64_t))
                                      : complex_ports(channels)),
          d_supply(std::move(supply)),
          d_channel_count(channels),
          d_with_indices(with_indices)
    {
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& outputs) override
    {
        if (d_sent == d_length && !fetch())
            return WORK_DONE;
        const size_t count =
            std::min(d_length - d_sent, static_cast<size_t>(noutput_items));
        for (size_t c = 0; c < d_channel_count; ++c)
            std::copy_n(d_chunk.channels[c].data() + d_sent, count,
                        static_cast<gr_complex*>(outputs[c]));
        if (d_with_indices)
            std::copy_n(d_chunk.indices.data() + d_sent, count,
                        static_cast<int64_t*>(outputs.back()));
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    bool fetch()
    {
        try {
            std::optional<chunk> next = d_supply();
            if (!next)
                return false;
            check(*next);
            d_chunk = std::move(*next);
        } catch (const std::exception& error) {
            d_logger->error("stopping: {:s}", error.what());
            return false;
        }
        d_sent = 0;
        d_length = d_chunk.channels[0].size();

        const auto index_port = static_cast<unsigned>(d_channel_count);
        for (unsigned port = 0; port < index_port; ++port)
            for (const auto& [key, value] : d_chunk.tags)
                add_item_tag(port, nitems_written(port), pmt::intern(key), value);
        if (d_with_indices && d_length > 0 && d_chunk.stream_length)
            add_item_tag(index_port, nitems_written(index_port) + d_length - 1,
                         stream_length_key(), pmt::from_uint64(*d_chunk.stream_length));
        return true;
    }

    void check(const chunk& next) const
    {
        core::require(next.channels.size() == d_channel_count, "a chunk needs ",
                      d_channel_count, " channels");
        const size_t length =
            d_with_indices ? next.indices.size() : next.channels[0].size();
        for (const auto& channel : next.channels)
            core::require(channel.size() == length,
                          "a chunk needs equally many items for each output");
    }

    supplier d_supply;
    size_t d_channel_count;
    bool d_with_indices;
    chunk d_chunk;
    size_t d_length = 0;
    size_t d_sent = 0;
};

chunk_source::sptr chunk_source::make(const std::string& name,
                                      supplier supply,
                                      int channels,
                                      bool with_indices)
{
    core::require_in_range("channels", channels, 1, max_channels);
    return gnuradio::make_block_sptr<chunk_source_impl>(name, std::move(supply), channels,
                                                        with_indices);
}

} // namespace gr::cthocs
