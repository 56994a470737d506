// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>
#include <gnuradio/cthocs/settings.h>
#include <gnuradio/sync_block.h>

namespace gr::cthocs {

/*!
 * \brief The product of n factors, the first q conjugated.
 *
 * It has one input for each distinct lag, lags rising, as delay_lines has outputs. The
 * lags only say which input each factor comes from. The product is a complex float at the
 * input's own scale, so order 8 needs magnitudes from about 1e-4 to 6e4.
 */
class CTHOCS_API lag_product : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<lag_product>;

    static sptr make(const order& product);
};

} // namespace gr::cthocs
