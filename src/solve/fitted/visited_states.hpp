// The fitted method's states, which are the distinct ones among the pilots'.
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
