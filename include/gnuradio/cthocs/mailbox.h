// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>

namespace gr::cthocs {

/*!
 * \brief Holds the latest messages of one input port, for another thread to fetch.
 *
 * GNU Radio's own message queues grow without limit behind a slow reader. This one drops
 * its oldest message instead.
 */
class CTHOCS_API mailbox : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mailbox>;

    static sptr make(const std::string& port, int capacity);

    //! Takes all that it holds, oldest first. Waits up to \p timeout_s for the first.
    virtual std::vector<pmt::pmt_t> fetch(double timeout_s = 0) = 0;

    //! Whether the sender has finished or the flowgraph has stopped.
    virtual bool is_closed() const = 0;
};

} // namespace gr::cthocs
