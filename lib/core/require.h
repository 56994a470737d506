// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::cthocs::core {

//! Throws std::invalid_argument, its message joined from \p parts, unless \p holds.
template <typename... Parts>
void require(bool holds, const Parts&... parts)
{
    if (holds)
        return;
    std::ostringstream message;
    message.precision(10);
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

//! Also refuses NaN.
template <typename Value, typename Low, typename High>
void require_in_range(const char* name, Value value, Low low, High high)
{
    const bool inside = value >= low && value <= high;
    require(inside, name, " must be from ", low, " to ", high, ", not ", value);
}

inline void require_gamma(double gamma)
{
    require(gamma > 0 && gamma <= 1, "gamma must be in (0, 1], not ", gamma);
}

inline void require_sample_rate(double sample_rate_hz)
{
    require(sample_rate_hz > 0 && std::isfinite(sample_rate_hz),
            "sample_rate_hz must be above 0, not ", sample_rate_hz);
}

inline void require_rates(double sample_rate_hz, double symbol_rate_hz, double carrier_hz)
{
    require_sample_rate(sample_rate_hz);
    require(symbol_rate_hz > 0 && symbol_rate_hz <= sample_rate_hz,
            "symbol_rate_hz must be above 0 and at most sample_rate_hz = ",
            sample_rate_hz, ", not ", symbol_rate_hz);
    require_in_range("carrier_hz", carrier_hz, -sample_rate_hz, sample_rate_hz);
}

} // namespace gr::cthocs::core
