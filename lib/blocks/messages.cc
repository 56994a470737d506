// SPDX-License-Identifier: GPL-3.0-or-later
#include "messages.h"

#include "core/require.h"

namespace gr::cthocs::messages {

namespace {

using entry = std::pair<const char*, pmt::pmt_t>;

pmt::pmt_t with(pmt::pmt_t dict, std::initializer_list<entry> entries)
{
    for (const auto& [key, value] : entries)
        dict = pmt::dict_add(dict, pmt::intern(key), value);
    return dict;
}

pmt::pmt_t field(const pmt::pmt_t& dict, const char* key)
{
    core::require(pmt::is_dict(dict) && pmt::dict_has_key(dict, pmt::intern(key)),
                  "it has no '", key, "'");
    return pmt::dict_ref(dict, pmt::intern(key), pmt::PMT_NIL);
}

pmt::pmt_t number_or_nil(std::optional<double> value)
{
    return value ? pmt::from_double(*value) : pmt::PMT_NIL;
}

pmt::pmt_t vector_of(const std::vector<float>& v)
{
    return pmt::init_f32vector(v.size(), v);
}
pmt::pmt_t vector_of(const std::vector<double>& v)
{
    return pmt::init_f64vector(v.size(), v);
}
pmt::pmt_t vector_of(const std::vector<uint8_t>& v)
{
    return pmt::init_u8vector(v.size(), v);
}
pmt::pmt_t vector_of(const std::vector<std::complex<double>>& v)
{
    return pmt::init_c64vector(v.size(), v);
}

template <typename Member>
pmt::pmt_t column(const std::vector<cyclic_line>& lines, Member cyclic_line::* member)
{
    std::vector<std::conditional_t<std::is_same_v<Member, bool>, uint8_t, Member>> values;
    for (const cyclic_line& line : lines)
        values.push_back(line.*member);
    return vector_of(values);
}

pmt::pmt_t describe(const order& product)
{
    return with(pmt::make_dict(), {{"n", pmt::from_long(product.n)},
                                   {"q", pmt::from_long(product.q)},
                                   {"lags", vector_of(product.lags)}});
}

pmt::pmt_t describe(const order_result& result)
{
    const auto& lines = result.lines;
    return with(describe(result.order),
                {{"cycle_hz", column(lines, &cyclic_line::cycle_hz)},
                 {"moment", column(lines, &cyclic_line::moment)},
                 {"cumulant", column(lines, &cyclic_line::cumulant)},
                 {"gated_cumulant", column(lines, &cyclic_line::gated_cumulant)},
                 {"moment_error", column(lines, &cyclic_line::moment_error)},
                 {"cumulant_error", column(lines, &cyclic_line::cumulant_error)},
                 {"detected", column(lines, &cyclic_line::detected)}});
}

} // namespace

pmt::pmt_t cumulants(const window_result& window, const estimator_settings& settings)
{
    const auto orders = pmt::make_vector(window.orders.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < window.orders.size(); ++i)
        pmt::vector_set(orders, i, describe(window.orders[i]));
    const auto message =
        with(pmt::make_dict(),
             {{"orders", orders},
              {"sample_rate_hz", pmt::from_double(settings.sample_rate_hz)},
              {"center_frequency_hz", number_or_nil(window.origin.center_frequency_hz)},
              {"rx_time_s", number_or_nil(window.origin.rx_time_s)},
              {"skipped_windows", pmt::from_uint64(window.origin.skipped_windows)},
              {"partial", pmt::from_bool(window.partial)},
              {"peaks_dropped", pmt::from_long(window.peaks_dropped)},
              {"samples_invalid", pmt::from_long(window.samples_invalid)},
              {"samples_used", pmt::from_long(window.samples_used)},
              {"length", pmt::from_long(window.length)},
              {"start_sample", pmt::from_uint64(window.start_sample)}});
    if (!settings.known)
        return message;
    return with(message,
                {{"symbol_rate_hz", pmt::from_double(settings.known->symbol_rate_hz)},
                 {"carrier_hz", pmt::from_double(settings.known->carrier_hz)}});
}

pmt::pmt_t spectrum(const window_result& window, const order_result& result)
{
    const auto metadata =
        with(describe(result.order),
             {{"start_sample", pmt::from_uint64(window.start_sample)},
              {"first_hz", pmt::from_double(result.spectrum.first_hz)},
              {"step_hz", pmt::from_double(result.spectrum.step_hz)},
              {"threshold_db", vector_of(result.spectrum.threshold_db)}});
    return pmt::cons(metadata, vector_of(result.spectrum.magnitude_db));
}

pmt::pmt_t verdict(const min_distance_verdict& verdict)
{
    return with(pmt::make_dict(),
                {{"feature", pmt::from_double(verdict.feature)},
                 {"modulation", pmt::intern(verdict.modulation)},
                 {"start_sample", pmt::from_uint64(verdict.start_sample)}});
}

c40_lines read_c40(const pmt::pmt_t& message)
{
    const auto orders = field(message, "orders");
    const auto carrier = pmt::dict_ref(message, pmt::intern("carrier_hz"), pmt::PMT_NIL);
    for (size_t i = 0; i < pmt::length(orders); ++i) {
        const auto result = pmt::vector_ref(orders, i);
        if (pmt::to_long(field(result, "q")) == 0 &&
            pmt::f64vector_elements(field(result, "lags")) == std::vector(4, 0.0))
            return {static_cast<int64_t>(pmt::to_uint64(field(message, "start_sample"))),
                    pmt::to_long(field(message, "samples_used")),
                    pmt::is_null(carrier) ? std::nullopt
                                          : std::optional(pmt::to_double(carrier)),
                    pmt::f64vector_elements(field(result, "cycle_hz")),
                    pmt::c64vector_elements(field(result, "gated_cumulant"))};
    }
    throw std::invalid_argument("it has no order (4, 0) at lag zero");
}

} // namespace gr::cthocs::messages
