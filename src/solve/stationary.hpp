// Policy iteration for a discounted infinite horizon (Howard, 1960; Puterman, Markov Decision
// Processes, chapter 6). Its work hardly depends on how slow the discount is.
#pragma once

#include <functional>

#include "solve/exact/generator.hpp"
#include "solve/run.hpp"
#include "solve/solved_stage.hpp"

namespace jumpctl::core {

/// Returns the Q-values of one stage, given each state's discounted cost-to-go at the stage's end.
/// They must be affine in it.
using Backup = std::function<QValues(const Numbers& cost_to_go)>;

/// Iterates until the bound of MacQueen and Porteus is under `tolerance` times the start's value,
/// or no longer shrinks. The figure "error_bound" is that bound on every Q-value's distance from
/// the fixed point, and "iterations" counts the backups.
SolvedStage iterate_policies(const Run& run, const std::shared_ptr<const StateSet>& states,
                             const Backup& backup, Boundary boundary, double tolerance);

}  // namespace jumpctl::core
