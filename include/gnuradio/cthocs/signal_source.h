// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>
#include <gnuradio/cthocs/signal_model.h>
#include <gnuradio/sync_block.h>

namespace gr::cthocs {

//! An endless, unthrottled complex stream of the paper's signal model.
class CTHOCS_API signal_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<signal_source>;

    static sptr make(const signal_model& model);

    //! From the next sample on. An invalid model raises, and changes nothing.
    virtual void set_model(const signal_model& model) = 0;
};

} // namespace gr::cthocs
