// SPDX-License-Identifier: GPL-3.0-or-later
#include "cumulant_algebra.h"

#include "phase.h"

#include <algorithm>
#include <functional>

namespace gr::cthocs::core {

cumulant_algebra::cumulant_algebra(const product_plan& plan,
                                   std::optional<size_t> max_lines)
    : d_plan(plan), d_max_lines(max_lines), d_nodes(plan.nodes().size())
{
}

void cumulant_algebra::drop_idle_odd_lines()
{
    const auto is_odd = [this](size_t node) {
        return d_plan.nodes()[node].factors.size() % 2 == 1;
    };
    for (const product_ref& output : d_plan.outputs())
        if (is_odd(output.index))
            return;
    for (size_t node = 0; node < d_nodes.size(); ++node)
        if (is_odd(node) && std::any_of(lines(node).begin(), lines(node).end(),
                                        std::mem_fn(&line::detected)))
            return;
    for (size_t node = 0; node < d_nodes.size(); ++node)
        if (is_odd(node))
            lines(node).clear();
}

void cumulant_algebra::list_operands(node_state& node)
{
    for (const bool is_weak : {false, true}) {
        node.moments[is_weak].clear();
        node.cumulants[is_weak].clear();
        for (const line& source : node.lines) {
            if (source.has_moment && source.detected != is_weak)
                node.moments[is_weak].emplace_back(source.step, source.moment);
            if (source.has_part[is_weak])
                node.cumulants[is_weak].emplace_back(source.step, source.parts[is_weak]);
        }
        if (d_max_lines)
            for (auto* list : {&node.moments[is_weak], &node.cumulants[is_weak]})
                std::sort(list->begin(), list->end(),
                          [](const operand& a, const operand& b) {
                              return std::norm(a.amplitude->value) >
                                     std::norm(b.amplitude->value);
                          });
    }
}

template <typename Visitor>
void cumulant_algebra::for_each_pairing(const lag_product_node& node, Visitor&& visit)
{
    for (const partition_term& term : node.terms) {
        const auto& cumulants = d_nodes[term.cumulant.index].cumulants;
        const auto& moments = d_nodes[term.moment.index].moments;
        const auto pair_up = [&](const auto& firsts, const auto& seconds, bool is_weak) {
            for (size_t i = 0; i < firsts.size(); ++i) {
                // Of two sorted lists, the strongest products all lie under this
                // hyperbola.
                const size_t count =
                    d_max_lines ? std::min(seconds.size(), strongest_products / (i + 1))
                                : seconds.size();
                for (size_t j = 0; j < count; ++j)
                    visit(pairing{&term, &firsts[i], &seconds[j], is_weak, 0});
            }
        };
        pair_up(cumulants[0], moments[0], false);
        pair_up(cumulants[0], moments[1], true);
        pair_up(cumulants[1], moments[0], true);
    }
}

void cumulant_algebra::index(const std::vector<line>& lines)
{
    for (size_t i = 0; i < lines.size(); ++i)
        d_by_step.emplace_back(lines[i].step, i);
    std::sort(d_by_step.begin(), d_by_step.end());
    d_recent.fill({0, no_line});
}

size_t
cumulant_algebra::line_near(std::vector<line>& lines, uint64_t step, uint64_t resolution)
{
    const placed_step key{step, lines.size()};
    const auto above = std::lower_bound(d_by_step.begin(), d_by_step.end(), key);
    if (!d_by_step.empty()) {
        const auto& next = above == d_by_step.end() ? d_by_step.front() : *above;
        const auto& previous = above == d_by_step.begin() ? d_by_step.back() : above[-1];
        const uint64_t to_next = step_distance(next.first, step);
        const uint64_t to_previous = step_distance(previous.first, step);
        if (std::min(to_next, to_previous) <= resolution)
            return to_next < to_previous ? next.second : previous.second;
    }
    if (d_max_lines && lines.size() >= *d_max_lines)
        return no_line;
    d_by_step.insert(above, key);
    lines.emplace_back(step);
    return key.second;
}

inline void
cumulant_algebra::add(const pairing& pair, std::vector<line>& lines, uint64_t resolution)
{
    if (d_by_step.empty())
        index(lines);
    const bool flip_a = pair.term->cumulant.conjugated,
               flip_b = pair.term->moment.conjugated;
    const uint64_t step = (flip_a ? 0 - pair.cumulant->step : pair.cumulant->step) +
                          (flip_b ? 0 - pair.moment->step : pair.moment->step);
    placed_step& found = d_recent[((step ^ (step >> 32)) * 0x9e3779b97f4a7c15) >> 57];
    if (found.first != step || found.second == no_line)
        found = {step, line_near(lines, step, resolution)};
    if (found.second == no_line)
        return;

    const measurement &a = *pair.cumulant->amplitude, &b = *pair.moment->amplitude;
    const auto a_value = -pair.term->weight * (flip_a ? std::conj(a.value) : a.value);
    const auto b_value = flip_b ? std::conj(b.value) : b.value;
    measurement& total = lines[found.second].part(pair.is_weak);
    total.value += a_value * b_value;
    kernels::add_scaled(
        {&a.shares, flip_a, std::complex<float>(-pair.term->weight * b_value)},
        {&b.shares, flip_b, std::complex<float>(a_value)}, total.shares);
}

void cumulant_algebra::complete(size_t node, uint64_t resolution)
{
    node_state& state = d_nodes[node];
    d_by_step.clear();
    d_pairings.clear();
    for_each_pairing(d_plan.nodes()[node], [&](pairing pair) {
        if (!d_max_lines)
            return add(pair, state.lines, resolution);
        pair.power = std::norm(pair.term->weight * pair.cumulant->amplitude->value *
                               pair.moment->amplitude->value);
        d_pairings.push_back(pair);
    });
    // In a search the strongest go first: they fix a new line's frequency, and get room.
    std::sort(d_pairings.begin(), d_pairings.end(),
              [](auto& a, auto& b) { return a.power > b.power; });
    for (const pairing& pair : d_pairings)
        add(pair, state.lines, resolution);
    list_operands(state);
}

} // namespace gr::cthocs::core
