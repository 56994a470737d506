// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/results.h>
#include <gnuradio/cthocs/windowed_block.h>

namespace gr::cthocs {

/*!
 * \brief What cumulant_sink and cumulant_chain share: their results and setters.
 *
 * For each window, the port `cumulants` publishes a dictionary, and the port `spectrum` a
 * PDU for each order. Spectra are computed only while that port is connected.
 */
class CTHOCS_API cumulant_block : virtual public windowed_block
{
public:
    //! The latest results, oldest first, without spectra. Complete after wait().
    virtual std::vector<window_result> results() const = 0;

    //! How many results there have been, including those the history no longer holds.
    virtual uint64_t result_count() const = 0;

    /*!
     * For the windows that are analysed from now on. An invalid value raises
     * std::invalid_argument, and changes nothing.
     */
    virtual void set_detection(const cfar_settings& cfar,
                               const std::optional<known_frequencies>& known) = 0;
};

} // namespace gr::cthocs
