// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_block_impl.h"
#include "ports.h"

#include <gnuradio/cthocs/cumulant_sink.h>

namespace gr::cthocs {

class cumulant_sink_impl : public cumulant_sink, public cumulant_block_impl
{
public:
    cumulant_sink_impl(const estimator_settings& settings, int history_length)
        : gr::block("cumulant_sink",
                    complex_ports_and(core::channel_lags(settings.orders).size(),
                                      sizeof(int64_t)),
                    no_ports()),
          cumulant_block_impl(settings, history_length),
          d_estimator(settings, 0, publisher()),
          d_channels(d_estimator.windows().channel_count())
    {
    }

private:
    void enable_spectra(bool enabled) override { d_estimator.enable_spectra(enabled); }

    void take(const gr_vector_const_void_star& inputs, size_t skip, size_t count) override
    {
        for (size_t c = 0; c < d_channels.size(); ++c)
            d_channels[c] = static_cast<const gr_complex*>(inputs[c]) + skip;
        const auto* positions = static_cast<const int64_t*>(inputs.back()) + skip;
        d_estimator.windows().push({positions, d_channels.data(), count});
    }

    //! Without the tag, the stream ends at its last kept sample.
    void on_last_item(uint64_t last_item) override
    {
        std::vector<tag_t> tags;
        const auto index_port = static_cast<unsigned>(d_channels.size());
        get_tags_in_range(tags, index_port, last_item, last_item + 1,
                          stream_length_key());
        for (const tag_t& tag : tags)
            d_estimator.windows().advance_to(
                static_cast<int64_t>(pmt::to_uint64(tag.value)));
    }

    void finish() override { d_estimator.windows().finish(); }

    core::estimator d_estimator;
    std::vector<const gr_complex*> d_channels;
};

cumulant_sink::sptr cumulant_sink::make(const estimator_settings& settings,
                                        int history_length)
{
    return gnuradio::make_block_sptr<cumulant_sink_impl>(settings, history_length);
}

} // namespace gr::cthocs
