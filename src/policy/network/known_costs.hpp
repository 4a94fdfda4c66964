// A stage cost that steps with the state, as a penalty does, is known exactly, and a network would
// blur it. So the advantage network leaves it out, and it is added to the network's outputs.
#pragma once

#include <span>

#include "model/factors.hpp"

namespace jumpctl::core {

/// Whether the problem's stage cost is of that kind.
bool has_stepping_stage_cost(const Problem& problem);

/// Writes, for each level of each factor, how much more the discounted stage cost is than at that
/// factor's cheapest level, with the other factors at their first. The network learns whatever part
/// of the cost these do not add up to.
void stage_cost_by_level(const Factors& factors, std::size_t stage, State state,
                         std::span<double> costs);

}  // namespace jumpctl::core
