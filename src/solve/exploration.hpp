// Finds the states that a fitted policy must know: those that pilot paths visit under the current
// policy, with some random decisions so that the states after other decisions are covered too. Some
// paths follow the ODE's best sequence or hold one decision, and so reach costs that the policy
// does not know of yet. Where rare events carry cost, split paths supply a part of the states.
#pragma once

#include "solve/run.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// On an infinite horizon a path contributes about this many states, drawn by their discount
/// weight. More would save simulation, but the states of one path are correlated.
inline constexpr double kPooledPerPath = 6;

struct PilotStates {
  /// A row for each state, by stage, or for all stages together on an infinite horizon.
  std::vector<Numbers> counts;
  std::size_t rare = 0;  ///< About this many of each table's first rows come from split paths.
};

/// Runs `paths` pilots, and asks for `rare` more states where those matter. The paths follow the
/// solution's policy if it has tables, and otherwise its best sequences.
PilotStates run_pilots(const Run& run, const Solution& solution, std::size_t round,
                       std::size_t paths, std::size_t rare);

}  // namespace jumpctl::core
