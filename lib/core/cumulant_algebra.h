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

    //! A node's lines: first the caller's moments, then also what correct() adds.
    std::vector<line>& lines(size_t node) { return d_lines[node]; }

    //! Adds a node's corrections to its lines. All earlier nodes must be complete.
    void correct(size_t node, double resolution);

private:
    struct operand {
        double frequency;
        bool weak;
        measurement amplitude;
    };
    struct pairing {
        double power;
        double weight;
        uint32_t cumulant; //!< Like moment, an index into d_operands.
        uint32_t moment;
    };

    void append_operands(product_ref product, bool with_corrections);
    void list_pairings(const lag_product_node& node);
    line* line_near(std::vector<line>& lines, double frequency, double resolution);

    const product_plan& d_plan;
    std::optional<size_t> d_max_lines;
    std::vector<std::vector<line>> d_lines;

    std::vector<operand> d_operands;
    std::vector<pairing> d_pairings;
    std::vector<std::pair<double, size_t>> d_by_frequency; //!< Wrapped frequency, line.
};

} // namespace gr::cthocs::core
