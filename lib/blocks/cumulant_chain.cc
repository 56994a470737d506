// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_block_impl.h"
#include "ports.h"

#include "core/chain.h"

#include <gnuradio/cthocs/cumulant_chain.h>

namespace gr::cthocs {

class cumulant_chain_impl : public cumulant_chain, public cumulant_block_impl
{
public:
    cumulant_chain_impl(const estimator_settings& settings,
                        double gamma,
                        uint64_t seed,
                        int history_length)
        : gr::block("cumulant_chain", complex_ports(1), no_ports()),
          cumulant_block_impl(settings, history_length),
          d_chain(settings, gamma, seed, 0, publisher())
    {
    }

private:
    void enable_spectra(bool enabled) override { d_chain.enable_spectra(enabled); }

    void take(const gr_vector_const_void_star& inputs, size_t skip, size_t count) override
    {
        d_chain.push(static_cast<const gr_complex*>(inputs[0]) + skip, count);
    }

    void finish() override { d_chain.finish(); }

    core::chain d_chain;
};

cumulant_chain::sptr cumulant_chain::make(const estimator_settings& settings,
                                          double gamma,
                                          uint64_t seed,
                                          int history_length)
{
    return gnuradio::make_block_sptr<cumulant_chain_impl>(settings, gamma, seed,
                                                          history_length);
}

} // namespace gr::cthocs
