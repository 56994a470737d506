// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_block_impl.h"
#include "ports.h"

#include <gnuradio/cthocs/cumulant_chain.h>

namespace gr::cthocs {

class cumulant_chain_impl : public cumulant_chain, public cumulant_block_impl
{
public:
    cumulant_chain_impl(const estimator_settings& settings,
                        clock_settings clock,
                        int history_length,
                        const stream_settings& stream)
        : gr::block("cumulant_chain", complex_ports(1), no_ports()),
          cumulant_block_impl(settings, clock, history_length, stream)
    {
    }

    void set_gamma(double gamma) override { change_gamma(gamma); }
};

cumulant_chain::sptr cumulant_chain::make(const estimator_settings& settings,
                                          double gamma,
                                          uint64_t seed,
                                          int history_length,
                                          const stream_settings& stream,
                                          int min_spacing)
{
    return gnuradio::make_block_sptr<cumulant_chain_impl>(
        settings, clock_settings{gamma, seed, min_spacing}, history_length, stream);
}

} // namespace gr::cthocs
