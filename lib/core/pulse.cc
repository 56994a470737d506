// SPDX-License-Identifier: GPL-3.0-or-later
#include "pulse.h"

#include "phase.h"
#include "require.h"

#include <algorithm>

namespace gr::cthocs::core {

namespace {

double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

// Both are written as sums of sincs, which have none of the usual forms' 0 / 0 points.
double raised_cosine(double t, double roll_off)
{
    return sinc(t) * pi / 4 * (sinc(roll_off * t + 0.5) + sinc(roll_off * t - 0.5));
}

double root_raised_cosine(double t, double roll_off)
{
    const double flat_part = (1 - roll_off) * sinc((1 - roll_off) * t);
    const double edges = sinc(roll_off * t + 0.25) * std::cos(pi * (t + 0.25)) +
                         sinc(roll_off * t - 0.25) * std::cos(pi * (t - 0.25));
    return flat_part + roll_off * edges;
}

} // namespace

double pulse_value(const pulse_shape& pulse, double time_symbols)
{
    require_in_range("roll_off", pulse.roll_off, 0, 1);
    if (pulse.kind == pulse_kind::rectangular)
        return time_symbols >= -0.5 && time_symbols < 0.5 ? 1 : 0;
    if (time_symbols < -pulse_half_span || time_symbols >= pulse_half_span)
        return 0;
    return pulse.kind == pulse_kind::raised_cosine
               ? raised_cosine(time_symbols, pulse.roll_off)
               : root_raised_cosine(time_symbols, pulse.roll_off);
}

pulse_table::pulse_table(const pulse_shape& pulse, int half_span) : d_half_span(half_span)
{
    // Just short of a whole cell, so that no rise crosses a jump.
    constexpr double cell_width = (1 - 1e-9) / cells_per_symbol;
    for (int cell = 0; cell < cells_per_symbol; ++cell) {
        for (int tap = 0; tap < taps(); ++tap) {
            const double time =
                static_cast<double>(cell) / cells_per_symbol + half_span - 1 - tap;
            const double start = pulse_value(pulse, time);
            d_starts.push_back(static_cast<float>(start));
            d_rises.push_back(
                static_cast<float>(pulse_value(pulse, time + cell_width) - start));
        }
    }
}

int64_t pulse_table::weights_at(double time_symbols, float* weights) const
{
    const double whole = std::floor(time_symbols);
    const double place = (time_symbols - whole) * cells_per_symbol;
    const int cell = std::min(static_cast<int>(place), cells_per_symbol - 1);
    const auto within = static_cast<float>(place - cell);
    const float* starts = &d_starts[cell * taps()];
    const float* rises = &d_rises[cell * taps()];
    for (int tap = 0, end = taps(); tap < end; ++tap)
        weights[tap] = starts[tap] + within * rises[tap];
    return static_cast<int64_t>(whole) - d_half_span + 1;
}

} // namespace gr::cthocs::core
