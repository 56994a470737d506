// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/windowed_block.h>

namespace gr::cthocs {

/*!
 * \brief Calls a function on each window of a complex stream, and tags the stream.
 *
 * The output need not be connected. If it is, it repeats the whole input as each window
 * is answered, so that a tag `cthocs_signal` can sit on the very sample that it is about.
 */
class CTHOCS_API window_tagger : virtual public windowed_block
{
public:
    using sptr = std::shared_ptr<window_tagger>;

    //! \p name is the block's, for the log. \p ports are its message outputs.
    static sptr make(window_handler handle,
                     const std::string& name,
                     const std::vector<std::string>& ports,
                     int64_t window_length,
                     double sample_rate_hz,
                     const stream_settings& stream = {});
};

} // namespace gr::cthocs
