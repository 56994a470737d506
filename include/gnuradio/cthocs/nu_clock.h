// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>
#include <gnuradio/sync_block.h>

namespace gr::cthocs {

/*!
 * \brief The nonuniform clock: a byte for each sample index, 1 to keep it and 0 to drop
 * it.
 *
 * The bytes are a pure function of the arguments and the index. They are independent,
 * unless min_spacing keeps the ones apart.
 */
class CTHOCS_API nu_clock : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<nu_clock>;

    //! \param gamma The probability of a 1, in (0, 1].
    static sptr make(double gamma, uint64_t seed = 0, int min_spacing = 1);

    //! Takes effect after the bytes that are already buffered.
    virtual void set_gamma(double gamma) = 0;
};

} // namespace gr::cthocs
