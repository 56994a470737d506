// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_algebra.h"

#include "phase.h"

#include <algorithm>

namespace gr::cthocs::core {

cumulant_algebra::cumulant_algebra(const product_plan& plan,
                                   std::optional<size_t> max_lines)
    : d_plan(plan), d_max_lines(max_lines), d_lines(plan.nodes().size())
{
}

void cumulant_algebra::append_operands(product_ref product, bool with_corrections)
{
    const auto append = [&](double frequency, bool weak,
                            const std::optional<measurement>& part) {
        if (part && product.conjugated)
            d_operands.push_back({-frequency, weak, part->conjugated()});
        else if (part)
            d_operands.push_back({frequency, weak, *part});
    };
    for (const line& source : d_lines[product.index]) {
        if (with_corrections) {
            append(source.frequency, false, source.strong_part());
            append(source.frequency, true, source.weak_part());
        } else {
            append(source.frequency, !source.detected, source.moment);
        }
    }
}

void cumulant_algebra::list_pairings(const lag_product_node& node)
{
    d_operands.clear();
    d_pairings.clear();
    const auto operand_count = [&] { return static_cast<uint32_t>(d_operands.size()); };
    const auto has_strong_line = [&](product_ref product) {
        const auto& lines = d_lines[product.index];
        return std::any_of(lines.begin(), lines.end(),
                           [](const line& l) { return l.detected || l.correction; });
    };
    for (const partition_term& term : node.terms) {
        if (!has_strong_line(term.cumulant) && !has_strong_line(term.moment))
            continue;
        const uint32_t first_cumulant = operand_count();
        append_operands(term.cumulant, true);
        const uint32_t first_moment = operand_count();
        append_operands(term.moment, false);

        for (uint32_t c = first_cumulant; c < first_moment; ++c) {
            const auto weighted = term.weight * d_operands[c].amplitude.value;
            for (uint32_t m = first_moment; m < operand_count(); ++m)
                if (!d_operands[c].weak || !d_operands[m].weak)
                    d_pairings.push_back(
                        {std::norm(weighted * d_operands[m].amplitude.value),
                         -term.weight, c, m});
        }
    }
}

line* cumulant_algebra::line_near(std::vector<line>& lines,
                                  double frequency,
                                  double resolution)
{
    const std::pair key{wrap_frequency(frequency), lines.size()};
    const auto above =
        std::lower_bound(d_by_frequency.begin(), d_by_frequency.end(), key);
    if (!d_by_frequency.empty()) {
        const auto& next =
            above == d_by_frequency.end() ? d_by_frequency.front() : *above;
        const auto& previous =
            above == d_by_frequency.begin() ? d_by_frequency.back() : above[-1];
        const double to_next = frequency_distance(next.first, frequency);
        const double to_previous = frequency_distance(previous.first, frequency);
        if (std::min(to_next, to_previous) <= resolution)
            return &lines[to_next < to_previous ? next.second : previous.second];
    }
    if (d_max_lines && lines.size() >= *d_max_lines)
        return nullptr;
    d_by_frequency.insert(above, key);
    return &lines.emplace_back(line{key.first});
}

void cumulant_algebra::correct(size_t node, double resolution)
{
    std::vector<line>& lines = d_lines[node];
    d_by_frequency.clear();
    for (size_t i = 0; i < lines.size(); ++i)
        d_by_frequency.emplace_back(wrap_frequency(lines[i].frequency), i);
    std::sort(d_by_frequency.begin(), d_by_frequency.end());

    list_pairings(d_plan.nodes()[node]);
    // In a search the strongest go first: they fix a new line's frequency, and get the
    // room.
    if (d_max_lines)
        std::sort(d_pairings.begin(), d_pairings.end(),
                  [](auto& a, auto& b) { return a.power > b.power; });
    for (const pairing& pair : d_pairings) {
        const operand& cumulant = d_operands[pair.cumulant];
        const operand& moment = d_operands[pair.moment];
        if (line* sum =
                line_near(lines, cumulant.frequency + moment.frequency, resolution)) {
            auto& total =
                cumulant.weak || moment.weak ? sum->weak_correction : sum->correction;
            if (!total)
                total = measurement{};
            total->add_product(pair.weight, cumulant.amplitude, moment.amplitude);
        }
    }
}

} // namespace gr::cthocs::core
