// Chooses the fitted method's states: those that pilot paths visit under the current policy, with
// some random controls so that the states after other decisions are covered too. Some paths follow
// the ODE's best sequence or hold one control, and so reach costs that the policy does not know of
// yet. Where rare events carry cost, split paths supply a part of the states.
#pragma once

#include <memory>
#include <vector>

#include "solve/solution.hpp"

namespace jumpctl::core {

struct VisitedStates {
  std::shared_ptr<const StateSet> states;
  std::vector<double> visits;
};

/// Returns up to `states` states for each stage, or for all stages together on an infinite horizon.
/// Paths follow the solution's policy if it has tables, and otherwise its best sequences.
std::vector<VisitedStates> explore(const Run& run, const Solution& solution, std::size_t round,
                                   std::size_t states);

}  // namespace jumpctl::core
