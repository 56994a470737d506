// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include "core/sampling_clock.h"

#include <gnuradio/cthocs/nu_clock.h>

#include <array>

namespace gr::cthocs {

class nu_clock_impl : public nu_clock
{
public:
    explicit nu_clock_impl(const clock_settings& settings)
        : gr::sync_block(
              "nu_clock", no_ports(), io_signature::make(1, 1, sizeof(uint8_t))),
          d_settings(settings),
          d_clock(settings)
    {
    }

    void set_gamma(double gamma) override
    {
        core::sampling_clock clock({gamma, d_settings.seed, d_settings.min_spacing});
        const gr::thread::scoped_lock lock(d_setlock);
        d_clock = std::move(clock);
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& output_items) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        auto* out = static_cast<uint8_t*>(output_items[0]);
        const int length = std::min(noutput_items, static_cast<int>(d_ticks.size()));
        const size_t count =
            d_clock.ticks(d_position, d_position + length, d_ticks.data());
        std::fill_n(out, length, 0);
        for (size_t i = 0; i < count; ++i)
            out[d_ticks[i] - d_position] = 1;
        d_position += length;
        return length;
    }

private:
    const clock_settings d_settings;
    core::sampling_clock d_clock;
    int64_t d_position = 0;
    std::array<int64_t, 4 * core::bernoulli_clock::page_length> d_ticks;
};

nu_clock::sptr nu_clock::make(double gamma, uint64_t seed, int min_spacing)
{
    return gnuradio::make_block_sptr<nu_clock_impl>(
        clock_settings{gamma, seed, min_spacing});
}

} // namespace gr::cthocs
