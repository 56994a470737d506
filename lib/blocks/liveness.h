// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::cthocs {

/*!
 * \brief Whether samples would be lost if this block held its stream back.
 *
 * GNU Radio does not say, so it goes by the names of the sources upstream. Radios are too
 * many to list: whatever is not known to be a file or a generator counts as live. So does
 * a throttled generator, which stands in for a radio.
 */
bool is_fed_live(const gr::block& block);

} // namespace gr::cthocs
