// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/cthocs/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::cthocs::core {

struct scored_path {
    std::vector<int32_t> states;
    double cost = 0; //!< Of its moves.
};

/*!
 * \brief Viterbi's search for the path with the highest sum of scores less costs.
 *
 * \param scores A row of \p state_count values for each of \p step_count steps.
 * \param move_costs Element i is the cost of moving by i + 1 states. Staying is free.
 * \param jump_cost That of moving to any state; may be infinite.
 */
CTHOCS_API scored_path best_path(const float* scores,
                                 size_t step_count,
                                 size_t state_count,
                                 const std::vector<float>& move_costs,
                                 float jump_cost);

} // namespace gr::cthocs::core
