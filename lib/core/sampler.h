// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_bank.h"
#include "sampling_clock.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

namespace gr::cthocs::core {

/*!
 * \brief Delay lines and sample-and-hold on one clock. Never reads a dropped sample.
 *
 * Hands what it keeps to `receive(const kept_samples&)`, a batch at a time.
 */
class sampler
{
public:
    sampler(const std::vector<double>& lags,
            const clock_settings& clock,
            int64_t start_sample = 0)
        : d_delays(lags, start_sample),
          d_clock(clock),
          d_position(start_sample),
          d_positions(batch_length),
          d_values(d_delays.channel_count() * batch_length)
    {
        for (size_t c = 0; c < d_delays.channel_count(); ++c)
            d_channels.push_back(&d_values[c * batch_length]);
    }
    sampler(const sampler&) = delete;
    sampler& operator=(const sampler&) = delete;

    size_t channel_count() const { return d_channels.size(); }

    double gamma() const { return d_clock.settings().gamma; }

    //! Every tick before this index has been handed over.
    int64_t position() const { return d_position; }

    template <typename Receiver>
    void push(const sample* input, size_t length, Receiver&& receive)
    {
        d_delays.acquire(input, length);
        sample_until(d_delays.end() - d_delays.lookahead(), receive);
        d_delays.release();
    }

    //! Samples up to \p limit of the indices that were waiting for later input.
    template <typename Receiver>
    void flush(Receiver&& receive, int64_t limit = std::numeric_limits<int64_t>::max())
    {
        sample_until(d_position + std::min(limit, d_delays.end() - d_position), receive);
    }

    //! After a whole flush: the samples so far count as zeros from now on.
    void forget_input() { d_delays.clear(); }

    void set_gamma(double gamma, int64_t from_sample)
    {
        clock_settings settings = d_clock.settings();
        settings.gamma = gamma;
        d_next_clock.emplace(settings);
        d_next_clock_start = from_sample;
    }

    //! A gamma that is waiting for its sample takes effect now.
    void hasten_gamma() { d_next_clock_start = d_position; }

private:
    static constexpr int64_t page_length = bernoulli_clock::page_length;
    // A sparse clock's pages are joined, so that many of their cache misses overlap.
    static constexpr size_t least_batch_length = 256;
    static constexpr size_t batch_length = least_batch_length + page_length;

    template <typename Receiver>
    void sample_until(int64_t end, Receiver& receive)
    {
        while (d_position < end) {
            if (d_next_clock && d_position >= d_next_clock_start)
                d_clock = *std::exchange(d_next_clock, std::nullopt);
            const int64_t limit = std::min(end, d_next_clock ? d_next_clock_start : end);
            size_t count = 0;
            while (d_position < limit && count < least_batch_length) {
                const int64_t stop =
                    std::min(limit, (d_position / page_length + 1) * page_length);
                count += d_clock.ticks(std::exchange(d_position, stop), stop,
                                       &d_positions[count]);
            }
            for (size_t c = 0; c < d_channels.size(); ++c)
                d_delays.read(c, d_positions.data(), count, d_channels[c]);
            receive(kept_samples{d_positions.data(), d_channels.data(), count});
        }
    }

    delay_bank d_delays;
    sampling_clock d_clock;
    std::optional<sampling_clock> d_next_clock;
    int64_t d_next_clock_start = 0;
    int64_t d_position;
    std::vector<int64_t> d_positions;
    std::vector<sample> d_values;
    std::vector<sample*> d_channels;
};

} // namespace gr::cthocs::core
