// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/cumulant_block.h>

namespace gr::cthocs {

/*!
 * \brief Cyclic moments and cumulants from kept samples.
 *
 * The inputs are one complex channel for each distinct lag, lags rising, and then the
 * samples' int64 indices: the outputs of sample_and_hold. The block forms the lag
 * products itself, because a cumulant needs the product of every subset of its factors.
 *
 * Indices that do not rise within a capture end the stream, with a logged error.
 */
class CTHOCS_API cumulant_sink : virtual public cumulant_block
{
public:
    using sptr = std::shared_ptr<cumulant_sink>;

    //! \param history_length How many results results() holds.
    static sptr make(const estimator_settings& settings,
                     int history_length = 256,
                     const stream_settings& stream = {});
};

} // namespace gr::cthocs
