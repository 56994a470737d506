// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>

namespace gr::cthocs {

enum class hold_output {
    kept,        //!< The kept samples alone; one more output gives their int64 indices.
    zero_filled, //!< Full rate, zero where the clock dropped a sample.
    held         //!< Full rate, each kept sample repeated until the next.
};

/*!
 * \brief Samples several complex channels on one clock.
 *
 * The inputs are the channels, then the clock's bytes. A channel's tags go to its own
 * output; among kept samples, a dropped sample's tags move to the next kept one. When the
 * stream ends, its last index gets a `stream_length` tag, which cumulant_sink reads.
 */
class CTHOCS_API sample_and_hold : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<sample_and_hold>;

    static sptr make(int channels, hold_output output = hold_output::kept);
};

} // namespace gr::cthocs
