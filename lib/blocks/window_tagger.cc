// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include "core/require.h"

#include <gnuradio/cthocs/settings.h>
#include <gnuradio/cthocs/window_tagger.h>

#include <algorithm>

namespace gr::cthocs {

class window_tagger_impl : public window_tagger
{
public:
    window_tagger_impl(handler handle, int64_t window_length)
        : gr::block("window_tagger",
                    complex_ports(1),
                    io_signature::make(0, 1, sizeof(gr_complex))),
          d_handle(std::move(handle)),
          d_window_length(static_cast<size_t>(window_length))
    {
        core::require_in_range("window_length", window_length, 1, max_window_length);
        d_window.reserve(d_window_length);
        message_port_register_out(d_port);
    }

    // One item is always left unconsumed until the end, which earns a last call.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_unsent || items_before_end(*this, 0) ? 1 : 2;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!d_unsent && !d_has_ended) {
            take(static_cast<const gr_complex*>(input_items[0]), ninput_items[0]);
            if (d_window.size() < d_window_length && !d_has_ended)
                return 0;
            answer(!output_items.empty());
        }
        const size_t count = std::min(d_unsent, static_cast<size_t>(noutput_items));
        if (count)
            std::copy_n(d_window.end() - static_cast<ptrdiff_t>(d_unsent), count,
                        static_cast<gr_complex*>(output_items[0]));
        d_unsent -= count;
        if (d_unsent)
            return static_cast<int>(count);
        d_window.clear();
        if (d_has_ended)
            consume_each(1);
        return count || !d_has_ended ? static_cast<int>(count) : WORK_DONE;
    }

    bool stop() override
    {
        if (!d_unsent && !d_window.empty())
            answer(false);
        d_window.clear();
        d_unsent = 0;
        d_has_ended = false;
        return true;
    }

private:
    void take(const gr_complex* input, int available)
    {
        const bool is_last = ends_after(*this, available);
        const auto offered = static_cast<size_t>(is_last ? available : available - 1);
        const size_t count = std::min(offered, d_window_length - d_window.size());
        d_window.insert(d_window.end(), input, input + count);
        d_has_ended = is_last && count == offered;
        consume_each(static_cast<int>(count) - (d_has_ended ? 1 : 0));
    }

    void answer(bool passes_through)
    {
        const uint64_t start_sample = d_next_sample;
        d_next_sample += d_window.size();
        d_unsent = passes_through ? d_window.size() : 0;
        try {
            const window_notes notes = d_handle(start_sample, d_window);
            for (const auto& [sample, value] : notes.tags)
                if (passes_through)
                    add_item_tag(0, nitems_written(0) + sample - start_sample, d_key,
                                 value, alias_pmt());
            message_port_pub(d_port, notes.message);
        } catch (const std::exception& error) {
            d_logger->error("skipping the window at sample {:d}: {:s}", start_sample,
                            error.what());
        }
    }

    const pmt::pmt_t d_port = pmt::intern("report");
    const pmt::pmt_t d_key = pmt::intern("cthocs_signal");
    handler d_handle;
    size_t d_window_length;
    std::vector<gr_complex> d_window;
    uint64_t d_next_sample = 0;
    size_t d_unsent = 0; //!< At the end of a window that has been answered.
    bool d_has_ended = false;
};

window_tagger::sptr window_tagger::make(handler handle, int64_t window_length)
{
    return gnuradio::make_block_sptr<window_tagger_impl>(std::move(handle),
                                                         window_length);
}

} // namespace gr::cthocs
