// The feedback method: the Bellman recursion on every state of a box, with Q-values estimated by
// Monte Carlo. It suits small boxes, and comparisons with the paper.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// Algorithm 1 of Zhang, Hartmann and von Kleist. `solution` must hold the open-loop ranking.
void solve_feedback(const Run& run, StageSink& sink, Solution& solution);

}  // namespace jumpctl::core
