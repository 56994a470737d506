// SPDX-License-Identifier: GPL-3.0-or-later
#include "product_plan.h"

#include "require.h"

#include <algorithm>
#include <numeric>

namespace gr::cthocs::core {

namespace {

std::vector<int> conjugate(std::vector<int> factors)
{
    for (int& code : factors)
        code ^= 1;
    std::sort(factors.begin(), factors.end());
    return factors;
}

} // namespace

product_plan::product_plan(const std::vector<order>& orders, bool odd_blocks)
    : d_odd_blocks(odd_blocks)
{
    const auto channels = channel_lags(orders);
    d_channel_count = channels.size();
    for (size_t c = 0; c < d_channel_count; ++c)
        intern({static_cast<int>(2 * c)});

    for (const order& requested : orders) {
        const auto [n, q, lags] = checked_order(requested);
        require(odd_blocks || n % 2 == 0, "the odd order n = ", n, " needs odd_blocks");
        monomial factors;
        for (int i = 0; i < n; ++i)
            factors.push_back(2 * channel_of(channels, lags[i]) + (i < q));
        std::sort(factors.begin(), factors.end());
        d_outputs.push_back(request_cumulant(factors));
    }
    sort_by_degree();
}

product_ref product_plan::intern(const monomial& factors)
{
    const monomial mirrored = conjugate(factors);
    const bool conjugated = mirrored < factors;
    const monomial& canonical = conjugated ? mirrored : factors;
    if (const auto found = d_index.find(canonical); found != d_index.end())
        return {found->second, conjugated};

    lag_product_node node;
    node.real = mirrored == factors;
    for (const int code : canonical) {
        node.factors.push_back({code / 2, code % 2 == 1});
        node.carrier_multiple += code % 2 == 1 ? -1 : 1;
    }
    if (canonical.size() > 1)
        node.parent = intern({canonical.begin(), canonical.end() - 1});

    const auto index = static_cast<int>(d_nodes.size());
    require(index < max_products, "these orders and lags need more than ", max_products,
            " lag products");
    d_nodes.push_back(std::move(node));
    d_index[canonical] = index;
    return {index, conjugated};
}

product_ref product_plan::request_moment(const monomial& factors)
{
    const product_ref product = intern(factors);
    d_nodes[product.index].needs_moment = true;
    return product;
}

product_ref product_plan::request_cumulant(const monomial& factors)
{
    const product_ref product = request_moment(factors);
    if (d_nodes[product.index].needs_cumulant)
        return product;
    d_nodes[product.index].needs_cumulant = true;

    const monomial whole = product.conjugated ? conjugate(factors) : factors;
    std::map<std::pair<monomial, monomial>, int> split_counts;
    const unsigned everything = (1u << whole.size()) - 1;
    for (unsigned subset = 1; subset < everything; subset += 2) {
        monomial block, rest;
        for (size_t i = 0; i < whole.size(); ++i)
            ((subset >> i) & 1 ? block : rest).push_back(whole[i]);
        if (d_odd_blocks || block.size() % 2 == 0)
            ++split_counts[{block, rest}];
    }
    for (const auto& [split, count] : split_counts) {
        const partition_term term{static_cast<double>(count),
                                  request_cumulant(split.first),
                                  request_moment(split.second)};
        d_nodes[product.index].terms.push_back(term);
    }
    return product;
}

void product_plan::sort_by_degree()
{
    std::vector<int> old_index(d_nodes.size()), new_index(d_nodes.size());
    std::iota(old_index.begin(), old_index.end(), 0);
    std::stable_sort(old_index.begin(), old_index.end(), [&](int a, int b) {
        return d_nodes[a].factors.size() < d_nodes[b].factors.size();
    });
    std::vector<lag_product_node> sorted;
    for (const int index : old_index) {
        new_index[index] = static_cast<int>(sorted.size());
        sorted.push_back(std::move(d_nodes[index]));
    }
    d_nodes = std::move(sorted);
    d_index.clear();

    const auto renumber = [&](product_ref& ref) { ref.index = new_index[ref.index]; };
    for (lag_product_node& node : d_nodes) {
        renumber(node.parent);
        for (partition_term& term : node.terms) {
            renumber(term.cumulant);
            renumber(term.moment);
        }
    }
    std::for_each(d_outputs.begin(), d_outputs.end(), renumber);
}

} // namespace gr::cthocs::core
