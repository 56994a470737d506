// SPDX-License-Identifier: GPL-3.0-or-later
#include "capture_tags.h"

#include <algorithm>
#include <cmath>

namespace gr::cthocs {

namespace {

struct keys {
    const pmt::pmt_t rate = pmt::intern("rx_rate");
    const pmt::pmt_t frequency = pmt::intern("rx_freq");
    const pmt::pmt_t time = pmt::intern("rx_time");
    const pmt::pmt_t gap = pmt::intern("cthocs_gap");
    const pmt::pmt_t tagged_sample = pmt::intern("cthocs_tagged_sample");
};

const keys& key()
{
    static const keys interned;
    return interned;
}

std::optional<double> number_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if ((pmt::is_real(value) || pmt::is_integer(value)) &&
        std::isfinite(pmt::to_double(value)))
        return pmt::to_double(value);
    return std::nullopt;
}

std::optional<int64_t> index_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value) && pmt::to_uint64(value) < uint64_t{1} << 62)
        return static_cast<int64_t>(pmt::to_uint64(value));
    return std::nullopt;
}

std::optional<time_stamp> time_in(const pmt::pmt_t& value)
{
    std::optional<double> whole_s = 0.0, fraction_s = number_in(value);
    if (pmt::is_tuple(value) && pmt::length(value) == 2) {
        whole_s = number_in(pmt::tuple_ref(value, 0));
        fraction_s = number_in(pmt::tuple_ref(value, 1));
    }
    if (!whole_s || !fraction_s || std::abs(*whole_s) > 0x1p53)
        return std::nullopt;
    return time_stamp{static_cast<int64_t>(*whole_s), *fraction_s};
}

} // namespace

pmt::pmt_t tagged_sample_key() { return key().tagged_sample; }

bool is_capture_tag(const tag_t& tag)
{
    const keys& k = key();
    return tag.key == k.rate || tag.key == k.frequency || tag.key == k.time ||
           tag.key == k.gap || tag.key == k.tagged_sample;
}

std::vector<capture_tags> read_capture_tags(std::vector<tag_t> tags)
{
    std::stable_sort(tags.begin(), tags.end(), tag_t::offset_compare);
    std::vector<capture_tags> groups;
    for (const tag_t& tag : tags) {
        if (!is_capture_tag(tag))
            continue;
        if (groups.empty() || groups.back().item != tag.offset)
            groups.emplace_back().item = tag.offset;
        capture_tags& group = groups.back();
        if (tag.key == key().rate && number_in(tag.value) > 0.0) {
            group.rate_hz = number_in(tag.value);
        } else if (tag.key == key().frequency) {
            group.frequency_hz = number_in(tag.value);
        } else if (tag.key == key().time) {
            group.time = time_in(tag.value);
        } else if (tag.key == key().gap) {
            group.is_gap = true;
            group.gap_sample = index_in(tag.value);
        } else if (tag.key == key().tagged_sample) {
            group.tagged_sample = index_in(tag.value);
        }
    }
    return groups;
}

} // namespace gr::cthocs
