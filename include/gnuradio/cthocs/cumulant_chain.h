// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/cumulant_block.h>

namespace gr::cthocs {

/*!
 * \brief Cyclic moments and cumulants from a fraction gamma of one complex stream.
 *
 * Gives the results of delay_lines, nu_clock, sample_and_hold and cumulant_sink, bit for
 * bit, but does no work for dropped samples.
 */
class CTHOCS_API cumulant_chain : virtual public cumulant_block
{
public:
    using sptr = std::shared_ptr<cumulant_chain>;

    //! \param history_length How many results results() holds.
    static sptr make(const estimator_settings& settings,
                     double gamma,
                     uint64_t seed = 0,
                     int history_length = 256,
                     const stream_settings& stream = {},
                     int min_spacing = 1);

    //! From the next window on.
    virtual void set_gamma(double gamma) = 0;
};

} // namespace gr::cthocs
