// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_block_impl.h"
#include "ports.h"

#include <gnuradio/cthocs/cumulant_sink.h>

namespace gr::cthocs {

class cumulant_sink_impl : public cumulant_sink, public cumulant_block_impl
{
public:
    cumulant_sink_impl(const estimator_settings& settings,
                       int history_length,
                       const stream_settings& stream)
        : gr::block("cumulant_sink", layout_of(settings, {}).inputs(), no_ports()),
          cumulant_block_impl(settings, {}, history_length, stream)
    {
    }
};

cumulant_sink::sptr cumulant_sink::make(const estimator_settings& settings,
                                        int history_length,
                                        const stream_settings& stream)
{
    return gnuradio::make_block_sptr<cumulant_sink_impl>(settings, history_length,
                                                         stream);
}

} // namespace gr::cthocs
