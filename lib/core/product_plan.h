// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "orders.h"

#include <map>

namespace gr::cthocs::core {

//! A product in the plan, or its complex conjugate.
struct product_ref {
    int index;
    bool conjugated;
};

//! One term of C(S) = R(S) - sum of weight C(T) R(S \ T), T holding S's first factor.
struct partition_term {
    double weight;
    product_ref cumulant;
    product_ref moment;
};

struct lag_product_node {
    std::vector<product_ref> factors; //!< Channels, which are the plan's first nodes.
    product_ref parent{};             //!< The product of all factors but the last.
    int carrier_multiple = 0;         //!< n - 2q
    bool real = false;                //!< Its own conjugate, hence never negative.
    bool needs_moment = false;
    bool needs_cumulant = false;
    std::vector<partition_term> terms;
};

/*!
 * \brief The distinct lag products that a set of cumulants needs, parts before wholes.
 *
 * Grouping the partitions by the block that holds the first factor turns the partition
 * sum into a recursion. Equal blocks and conjugate pairs are one node, so order 8 at lag
 * zero takes at most 16 nodes in place of 4140 partitions.
 */
class product_plan
{
public:
    static constexpr int max_products = 2048;

    product_plan(const std::vector<order>& orders, bool odd_blocks);

    size_t channel_count() const { return d_channel_count; }
    const std::vector<lag_product_node>& nodes() const { return d_nodes; }

    //! The product of each requested order.
    const std::vector<product_ref>& outputs() const { return d_outputs; }

private:
    //! Sorted factor codes: twice the channel, plus one if conjugated.
    using monomial = std::vector<int>;

    product_ref intern(const monomial& factors);
    product_ref request_moment(const monomial& factors);
    product_ref request_cumulant(const monomial& factors);
    void sort_by_degree();

    bool d_odd_blocks;
    size_t d_channel_count;
    std::map<monomial, int> d_index;
    std::vector<lag_product_node> d_nodes;
    std::vector<product_ref> d_outputs;
};

} // namespace gr::cthocs::core
