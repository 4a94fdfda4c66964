// What a policy for a long run is compared with: the best fixed priority order or constant decision
// that a short search finds.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// The search starts from the order that agrees best with the solution's policy, whose assessment
/// sets the length of its runs. Returns nothing if no such rule has a finite cost.
std::optional<Baseline> best_simple_rule(const Run& run, const Solution& solution,
                                         std::size_t trajectories);

}  // namespace jumpctl::core
