// Where the fitted method puts its states: where paths go under a policy, and a little beyond.
#pragma once

#include <memory>
#include <vector>

#include "solve/solution.hpp"

namespace jumpctl::core {

struct VisitedStates {
  std::shared_ptr<const StateSet> states;
  std::vector<double> visits;
};

/// Up to `states` for each stage, or for all stages together on an infinite horizon. Paths follow
/// the solution's policy if it has tables, and else its best sequences.
std::vector<VisitedStates> explore(const Run& run, const Solution& solution, std::size_t round,
                                   std::size_t states);

}  // namespace jumpctl::core
