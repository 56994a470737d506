// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>
#include <gnuradio/cthocs/results.h>

namespace gr::cthocs {

/*!
 * \brief What cumulant_sink and cumulant_chain share: their results.
 *
 * For each window, the port `cumulants` publishes a dictionary, and the port `spectrum` a
 * PDU for each order. Spectra are computed only while that port is connected. When the
 * stream ends or the flowgraph stops, the unfinished window is analysed as well.
 */
class CTHOCS_API cumulant_block : virtual public gr::block
{
public:
    //! The latest results, oldest first, without spectra. Complete after wait().
    virtual std::vector<window_result> results() const = 0;

    //! How many results there have been, including those the history no longer holds.
    virtual uint64_t result_count() const = 0;
};

} // namespace gr::cthocs
