#pragma once

#include "solve/run.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Adds to the solution's ranking the open loop that takes, at each stage, the decision whose
/// advantage is best on average over its own paths. A search cannot try every decision where there
/// are many, and this costs no more than a few hundred trajectories.
void rank_mean_advantage(const Run& run, Solution& solution);

}  // namespace jumpctl::core
