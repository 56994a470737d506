// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bernoulli_clock.h"

#include <gnuradio/cthocs/settings.h>

namespace gr::cthocs::core {

/*!
 * \brief Either kind of clock in docs/clock.md.
 *
 * The spaced one is a faster Bernoulli clock, whose ticks are ignored while the sampler
 * recovers from the last one that it took.
 */
class CTHOCS_API sampling_clock
{
public:
    static void check(const clock_settings& settings);

    explicit sampling_clock(const clock_settings& settings);

    const clock_settings& settings() const { return d_settings; }

    //! As bernoulli_clock::ticks().
    size_t ticks(int64_t begin, int64_t end, int64_t* positions);

private:
    void seek(int64_t position);
    size_t take_ready(int64_t* positions, size_t count);

    clock_settings d_settings;
    bernoulli_clock d_triggers;
    int64_t d_position = 0; //!< The triggers before it have been seen.
    int64_t d_ready = 0;    //!< When the sampler has recovered.
};

} // namespace gr::cthocs::core
