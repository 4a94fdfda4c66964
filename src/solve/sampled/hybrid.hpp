// The hybrid method: feedback on the states near the best open-loop sequences' paths, and the best
// sequence elsewhere. Its state sets grow slowly with N, where a box grows as a power of it.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// Algorithm 2 of Zhang, Hartmann and von Kleist. `solution` must hold the open-loop ranking.
void solve_hybrid(const Run& run, StageSink& sink, Solution& solution);

}  // namespace jumpctl::core
