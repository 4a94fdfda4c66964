// Backward induction for the methods whose stages all have the same states.
#pragma once

#include <functional>

#include "solve/solution.hpp"

namespace jumpctl::core {

/// Solves the stages from the last to the first, or the one stage of a stationary policy, and makes
/// them the solution's policy. `solve_stage` may read the tables of later stages. A figure that the
/// stages report goes into the solution as its mean over them. `truncation` ends the names of
/// the steps.
void sweep_box(const Run& run, Method method, const std::shared_ptr<const StateSet>& states,
               const std::string& truncation,
               const std::function<SolvedStage(std::size_t stage)>& solve_stage, StageSink& sink,
               Solution& solution);

}  // namespace jumpctl::core
