// The neural method: fitted Q-iteration with two small networks for each stage. Its work grows with
// the number of species and inputs, and not with that of the states or the joint decisions.
// docs/theory/neural.md derives it.
#pragma once

#include "solve/run.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// `solution` must hold the open-loop ranking.
void solve_neural(const Run& run, StageSink& sink, Solution& solution);

}  // namespace jumpctl::core
