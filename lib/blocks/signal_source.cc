// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include "core/simulator.h"

#include <gnuradio/cthocs/signal_source.h>

namespace gr::cthocs {

class signal_source_impl : public signal_source
{
public:
    explicit signal_source_impl(const signal_model& model)
        : gr::sync_block("signal_source", no_ports(), complex_ports(1)),
          d_simulator(model)
    {
    }

    void set_model(const signal_model& model) override
    {
        core::simulator simulator(model);
        const gr::thread::scoped_lock lock(d_setlock);
        d_simulator = std::move(simulator);
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& output_items) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_simulator.generate(d_position, noutput_items,
                             static_cast<gr_complex*>(output_items[0]));
        d_position += noutput_items;
        return noutput_items;
    }

private:
    core::simulator d_simulator;
    int64_t d_position = 0;
};

signal_source::sptr signal_source::make(const signal_model& model)
{
    return gnuradio::make_block_sptr<signal_source_impl>(model);
}

} // namespace gr::cthocs
