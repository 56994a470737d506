// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_block_impl.h"

#include "messages.h"

namespace gr::cthocs {

cumulant_block_impl::cumulant_block_impl(const estimator_settings& settings,
                                         int history_length)
    : d_settings(settings), d_history(history_length)
{
    message_port_register_out(d_cumulants_port);
    message_port_register_out(d_spectrum_port);
}

core::estimator::receiver cumulant_block_impl::publisher()
{
    return [this](window_result&& window) { publish(std::move(window)); };
}

bool cumulant_block_impl::is_connected(const pmt::pmt_t& port)
{
    return !pmt::is_null(message_subscribers(port));
}

void cumulant_block_impl::publish(window_result&& window)
{
    if (is_connected(d_cumulants_port))
        message_port_pub(d_cumulants_port, messages::cumulants(window, d_settings));
    for (order_result& result : window.orders) {
        if (!result.spectrum.magnitude_db.empty())
            message_port_pub(d_spectrum_port, messages::spectrum(window, result));
        result.spectrum = {};
    }
    d_history.add(std::move(window));
}

bool cumulant_block_impl::start()
{
    enable_spectra(is_connected(d_spectrum_port));
    return finishing_sink::start();
}

} // namespace gr::cthocs
