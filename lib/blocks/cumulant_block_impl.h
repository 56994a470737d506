// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "finishing_sink.h"
#include "history.h"

#include "core/estimator.h"

#include <gnuradio/cthocs/cumulant_block.h>

namespace gr::cthocs {

//! Publishes the results of a cumulant block, and keeps their history.
class cumulant_block_impl : virtual public cumulant_block, public finishing_sink
{
public:
    std::vector<window_result> results() const final { return d_history.latest(); }
    uint64_t result_count() const final { return d_history.total(); }

    bool start() final;

protected:
    cumulant_block_impl(const estimator_settings& settings, int history_length);

    core::estimator::receiver publisher();

    virtual void enable_spectra(bool enabled) = 0;

private:
    void publish(window_result&& window);
    bool is_connected(const pmt::pmt_t& port);

    const pmt::pmt_t d_cumulants_port = pmt::intern("cumulants");
    const pmt::pmt_t d_spectrum_port = pmt::intern("spectrum");
    estimator_settings d_settings;
    result_history<window_result> d_history;
};

} // namespace gr::cthocs
