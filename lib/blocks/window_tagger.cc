// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"
#include "window_intake.h"

#include <gnuradio/cthocs/window_tagger.h>

#include <algorithm>
#include <utility>

namespace gr::cthocs {

class window_tagger_impl : public window_tagger, public window_intake
{
public:
    window_tagger_impl(window_handler handle,
                       const std::string& name,
                       const std::vector<std::string>& ports,
                       int64_t window_length,
                       double sample_rate_hz,
                       const stream_settings& stream)
        : gr::block(name, complex_ports(1), io_signature::make(0, 1, sizeof(gr_complex))),
          window_intake(std::move(handle), ports, window_length, sample_rate_hz, stream),
          d_window_length(static_cast<size_t>(window_length)),
          d_max_unsent_windows(static_cast<size_t>(stream.threads) + 1)
    {
        // The last item is consumed only after it was sent, too late for its tags.
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        start_intake();
        d_passes_through = detail()->noutputs() > 0;
        if (!d_passes_through) {
            d_unsent.clear();
            d_sent = 0;
        }
        return true;
    }

    // One item is always left unconsumed until the end, which earns a last call.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = can_send() || items_before_end(*this, 0) ? 1 : 2;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!d_has_ended && !is_congested())
            take(static_cast<const gr_complex*>(input_items[0]), ninput_items[0]);
        if (d_has_ended)
            queue().drain();
        else if (is_congested() && !queue().skips())
            queue().wait_for(*d_unsent.front());

        if (can_send())
            return send(static_cast<gr_complex*>(output_items[0]), noutput_items);
        if (!d_has_ended)
            return 0;
        consume_each(1);
        return WORK_DONE;
    }

    bool stop() override
    {
        queue().hurry();
        end_window();
        queue().drain(); // What is unsent goes out after an unlock.
        d_has_ended = false;
        return true;
    }

private:
    void take(const gr_complex* input, int available)
    {
        d_has_ended = ends_after(*this, available);
        const int taken = d_has_ended ? available : available - 1;
        if (d_passes_through)
            pass_tags(taken);
        walk(0, taken, nullptr,
             [&](size_t first, size_t count) { append(input + first, count); });
        consume_each(available - 1);
        if (d_has_ended)
            end_window();
    }

    void pass_tags(int count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        uint64_t first_item = nitems_written(0) + d_samples.size() - d_sent;
        for (const window_queue::job_ptr& job : d_unsent)
            first_item += job->window.length;
        for (tag_t& tag : tags) {
            tag.offset = first_item + (tag.offset - nitems_read(0));
            add_item_tag(0, tag);
        }
    }

    void append(const gr_complex* samples, size_t count)
    {
        for (const gr_complex* end = samples + count; samples != end;) {
            const size_t part =
                std::min<size_t>(end - samples, d_window_length - d_samples.size());
            d_samples.reserve(d_window_length);
            d_samples.insert(d_samples.end(), samples, samples + part);
            samples += part;
            if (d_samples.size() == d_window_length)
                end_window();
        }
    }

    void cut(int64_t, int64_t) override { end_window(); }

    void end_window()
    {
        if (d_samples.empty())
            return;
        stream_window window;
        window.start_sample = d_window_start;
        window.length = static_cast<int64_t>(d_samples.size());
        d_window_start += window.length;
        d_samples.shrink_to_fit();
        window.channels.push_back(std::exchange(d_samples, {}));
        window_queue::job_ptr job = submit(std::move(window));
        if (d_passes_through)
            d_unsent.push_back(std::move(job));
    }

    bool is_congested()
    {
        return d_unsent.size() > queue().capacity() + d_max_unsent_windows;
    }

    //! A live stream does not wait for the tags of a window that takes too long.
    bool can_send()
    {
        return !d_unsent.empty() && (d_sent > 0 || d_unsent.front()->is_over ||
                                     (is_congested() && queue().skips()));
    }

    int send(gr_complex* output, size_t room)
    {
        const window_queue::job& oldest = *d_unsent.front();
        if (d_sent == 0 && oldest.is_over)
            for (const auto& [sample, value] : oldest.notes.tags)
                add_item_tag(0, nitems_written(0) + sample - oldest.window.start_sample,
                             d_key, value, alias_pmt());
        const std::vector<gr_complex>& samples = oldest.window.channels[0];
        const size_t count = std::min(room, samples.size() - d_sent);
        std::copy_n(samples.data() + d_sent, count, output);
        d_sent += count;
        if (d_sent == samples.size()) {
            d_unsent.pop_front();
            d_sent = 0;
        }
        return static_cast<int>(count);
    }

    const pmt::pmt_t d_key = pmt::intern("cthocs_signal");
    const size_t d_window_length;
    const size_t d_max_unsent_windows; //!< Beyond those in the queue.
    bool d_passes_through = false;
    bool d_has_ended = false;
    int64_t d_window_start = 0;
    std::vector<gr_complex> d_samples;
    std::deque<window_queue::job_ptr> d_unsent;
    size_t d_sent = 0; //!< Of the oldest of them.
};

window_tagger::sptr window_tagger::make(window_handler handle,
                                        const std::string& name,
                                        const std::vector<std::string>& ports,
                                        int64_t window_length,
                                        double sample_rate_hz,
                                        const stream_settings& stream)
{
    return gnuradio::make_block_sptr<window_tagger_impl>(
        std::move(handle), name, ports, window_length, sample_rate_hz, stream);
}

} // namespace gr::cthocs
