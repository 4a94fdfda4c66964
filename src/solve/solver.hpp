// From a problem to an evaluated policy.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// Ends by evaluating the policy on `trajectories` fresh paths, if any.
Solution solve(const Run& run, Method method, std::size_t trajectories, StageSink& sink);

/// Refuses a problem that can be simulated, but has nothing to optimise over.
void require_horizon(const Problem& problem);

}  // namespace jumpctl::core
