// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>
#include <gnuradio/cthocs/signal_model.h>

#include <cstddef>

namespace gr::cthocs::core {

//! Pulses are cut off this many symbol periods from their middle.
constexpr int pulse_half_span = 16;

//! p(t), with t in symbol periods.
CTHOCS_API double pulse_value(const pulse_shape& pulse, double time_symbols);

//! A pulse at any offset from the symbols, interpolated from a table to within 1e-4.
class pulse_table
{
public:
    static constexpr int max_taps = 2 * pulse_half_span;

    explicit pulse_table(const pulse_shape& pulse, int half_span = pulse_half_span);

    int taps() const { return 2 * d_half_span; }

    /*!
     * Writes the weights of the taps() symbols that reach \p time_symbols, and returns
     * the number of the first one.
     */
    int64_t weights_at(double time_symbols, float* weights) const;

private:
    // Even, so that the rectangle's edges fall between two cells.
    static constexpr int cells_per_symbol = 256;

    int d_half_span;
    std::vector<float> d_starts; //!< By cell and tap, like d_rises.
    std::vector<float> d_rises;
};

} // namespace gr::cthocs::core
