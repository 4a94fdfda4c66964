// Decides how many states and paths the fitted method takes. Work is counted in SSA events and
// never timed, so that results repeat.
#pragma once

#include <vector>

#include "policy/policy.hpp"
#include "solve/fitted/visited_states.hpp"

namespace jumpctl::core {

/// The work of starting a path and looking up its continuation value, in SSA events. Without it,
/// very short paths would seem free.
inline constexpr double kPathOverhead = 200;

struct RoundBudget {
  std::size_t states = 0;         ///< The most that a stage may have.
  double paths = 0;               ///< For each stage and control, unless `samples` is set.
  std::optional<double> samples;  ///< For each state and control, if the user gave it.
  std::size_t stages = 0;         ///< To sweep; on an infinite horizon, the iterations.
};

/// Divides a fixed amount of work into paths, given that one whole trajectory takes `path_work` SSA
/// events. Earlier rounds only find out where the policy goes, and get less. The work is raised if
/// `path_costs` vary widely about their mean, as when rare events make up the cost.
std::vector<RoundBudget> plan_rounds(const Problem& problem, double path_work,
                                     const Moments& path_costs);

/// Returns the number of paths for each state, under each control. A state gets more if it is
/// visited often, or if the `previous` round found a small action gap there.
std::vector<std::size_t> allot_samples(const RoundBudget& budget, const VisitedStates& visited,
                                       const StageTable* previous);

}  // namespace jumpctl::core
