// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <optional>
#include <vector>

namespace gr::cthocs {

//! Whole seconds are apart from the fraction: a double cannot place a sample in 50 years.
struct time_stamp {
    int64_t whole_s;
    double fraction_s;

    double seconds_since(const time_stamp& earlier) const
    {
        return static_cast<double>(whole_s - earlier.whole_s) +
               (fraction_s - earlier.fraction_s);
    }
};

//! What the tags on one item say of tuning and time. docs/live.md lists them.
struct capture_tags {
    uint64_t item = 0;
    std::optional<double> rate_hz;
    std::optional<double> frequency_hz;
    std::optional<time_stamp> time;
    bool is_gap = false;
    //! Among kept samples: the index where the gap began, and the one that was tagged.
    std::optional<int64_t> gap_sample;
    std::optional<int64_t> tagged_sample;
};

bool is_capture_tag(const tag_t& tag);

//! One entry for each item that has such tags, in order. Malformed ones are ignored.
std::vector<capture_tags> read_capture_tags(std::vector<tag_t> tags);

pmt::pmt_t tagged_sample_key();

} // namespace gr::cthocs
