// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>

namespace gr::cthocs {

/*!
 * \brief One complex input x; one output x(t - lag) for each distinct lag, lags rising.
 *
 * Every output is as long as the input and aligned with it, x being zero outside the
 * stream and beyond a tagged retune or gap. Integer lags are exact. Fractional ones are
 * interpolated, with an error below -80 dB for signals within 0.4 of the sample rate.
 * Tags keep their offsets.
 */
class CTHOCS_API delay_lines : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<delay_lines>;

    //! \param lags Delays in samples, at most 2^20 either way.
    static sptr make(const std::vector<double>& lags);
};

} // namespace gr::cthocs
