// From a long-run problem to its evaluated policy.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// Refuses a method that does not apply to the horizon, and says why.
Solution solve_long_run(const Run& original, Method method, std::size_t trajectories,
                        StageSink& sink);

}  // namespace jumpctl::core
