// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>
#include <gnuradio/sync_block.h>

#include <functional>
#include <optional>

namespace gr::cthocs {

//! The next items of all outputs. An empty chunk says that none has come yet.
struct chunk {
    std::vector<std::vector<gr_complex>> channels;
    std::vector<int64_t> indices; //!< Empty if the block has no output for them.
    std::vector<std::pair<std::string, pmt::pmt_t>>
        tags;                             //!< For each channel's first item.
    std::optional<int64_t> stream_length; //!< A tag for the last index.
};

/*!
 * \brief Streams the chunks that a function returns, until it returns none.
 *
 * The outputs are complex channels and, with \p with_indices, then int64 indices. If the
 * function throws, the error is logged and the stream ends.
 */
class CTHOCS_API chunk_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<chunk_source>;
    using supplier = std::function<std::optional<chunk>()>;

    //! \param name Tells the blocks downstream a `recording_source` from a live one.
    static sptr
    make(const std::string& name, supplier supply, int channels, bool with_indices);
};

} // namespace gr::cthocs
