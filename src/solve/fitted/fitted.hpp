#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// The backward sweep on states drawn from pilot paths, with Q smoothed by local regression.
/// `solution` must hold the open-loop ranking, and keeps the open loop if that does better.
void solve_fitted(const Run& run, StageSink& sink, Solution& solution);

}  // namespace jumpctl::core
