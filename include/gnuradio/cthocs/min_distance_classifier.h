// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/cthocs/api.h>

namespace gr::cthocs {

//! One window's class, with the |C40| that chose it.
struct min_distance_verdict {
    int64_t start_sample;
    std::string modulation; //!< "unknown" for a window without samples.
    double feature;
};

/*!
 * \brief The paper's classifier: the class whose |C40| is nearest to the measured one.
 *
 * The port `cumulants` takes the messages of a cumulant block that estimates order (4, 0)
 * at lag zero, and the port `verdict` answers each with a dictionary. As in the paper,
 * the amplitude must be known, and a signal is taken to be present.
 */
class CTHOCS_API min_distance_classifier : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<min_distance_classifier>;

    //! \param references Each class's |C40| for the signal's amplitude and pulse.
    static sptr make(const std::vector<std::string>& classes,
                     const std::vector<double>& references,
                     int history_length = 256);

    //! The latest verdicts, oldest first. Complete after wait().
    virtual std::vector<min_distance_verdict> results() const = 0;
};

} // namespace gr::cthocs
