// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "measurement.h"
#include "product_plan.h"

namespace gr::cthocs::core {

/*!
 * \brief The moment-to-cumulant formula on sums of sinusoids.
 *
 * Multiplying two time-varying statistics multiplies their lines pairwise and adds the
 * frequencies. The paper leaves out every moment that fails the CFAR test, which biases a
 * cumulant whose weak lines are multiplied by strong ones. Here such a moment, if it was
 * measured, enters to first order; only products of two of them, mostly noise, are left
 * out.
 */
class cumulant_algebra
{
public:
    //! A search gives \p max_lines for each cumulant, which bounds the work on a comb.
    cumulant_algebra(const product_plan& plan, std::optional<size_t> max_lines);

    //! A node's lines: first the caller's moments, then also what complete() adds.
    std::vector<line>& lines(size_t node) { return d_nodes[node].lines; }

    /*!
     * Odd products enter an even cumulant in pairs. So unless one of them is detected or
     * asked for, their lines change no result. Call it when all nodes have their moments.
     */
    void drop_idle_odd_lines();

    //! Adds a node's corrections to its lines. All earlier nodes must be complete.
    void complete(size_t node, uint64_t resolution);

private:
    //! A search is sure to take in this many of each term's products of two lines.
    static constexpr size_t strongest_products = 512;

    struct operand {
        operand(uint64_t its_step, const measurement& its_amplitude)
            : step(its_step), amplitude(&its_amplitude)
        {
        }

        uint64_t step;
        const measurement* amplitude;
    };
    struct node_state {
        std::vector<line> lines;
        std::vector<operand> moments[2], cumulants[2]; //!< Strong, then weak.
    };
    struct pairing {
        const partition_term* term;
        const operand* cumulant;
        const operand* moment;
        bool is_weak;
        double power;
    };

    void list_operands(node_state& node);
    template <typename Visitor>
    void for_each_pairing(const lag_product_node& node, Visitor&& visit);
    void index(const std::vector<line>& lines);
    size_t line_near(std::vector<line>& lines, uint64_t step, uint64_t resolution);
    void add(const pairing& pair, std::vector<line>& lines, uint64_t resolution);

    const product_plan& d_plan;
    std::optional<size_t> d_max_lines;
    std::vector<node_state> d_nodes;
    std::vector<pairing> d_pairings;

    using placed_step = std::pair<uint64_t, size_t>; //!< A frequency, and its line.
    static constexpr size_t no_line = SIZE_MAX;
    std::vector<placed_step> d_by_step;
    //! By a hash of the step. At known frequencies the same few come up again and again.
    std::array<placed_step, 128> d_recent;
};

} // namespace gr::cthocs::core
