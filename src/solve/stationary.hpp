// Value iteration for a discounted infinite horizon: the Bellman backup of one stage is applied
// until it reaches its fixed point (Puterman, Markov Decision Processes, chapter 6).
#pragma once

#include <functional>

#include "solve/run.hpp"
#include "solve/solved_stage.hpp"

namespace jumpctl::core {

/// Returns the Q-values of one stage, given each state's discounted cost-to-go at the stage's end.
using Backup = std::function<QValues(const Numbers& cost_to_go)>;

/// Iterates until the bound of MacQueen and Porteus is under `tolerance` times the start's value.
/// The figure "error_bound" is that bound on every Q-value's distance from the fixed point.
SolvedStage iterate_values(const Run& run, const std::shared_ptr<const StateSet>& states,
                           const Backup& backup, double tolerance);

}  // namespace jumpctl::core
