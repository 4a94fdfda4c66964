// The fitted method: fitted Q-iteration on states that pilot paths visit, with local polynomial
// regression between them. It suits problems whose box is too large. docs/theory/fitted.md derives
// it.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// `solution` must hold the open-loop ranking, and keeps the open loop if that does better.
void solve_fitted(const Run& run, StageSink& sink, Solution& solution);

}  // namespace jumpctl::core
