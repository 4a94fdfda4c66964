// How many states and paths the fitted method takes.
#pragma once

#include <vector>

#include "policy/policy.hpp"
#include "solve/fitted/exploration.hpp"

namespace jumpctl::core {

/// What starting a path and looking up its landing take, in SSA events.
inline constexpr double kPathOverhead = 200;

struct RoundBudget {
  std::size_t states = 0;  ///< Of each stage, at most.
  double paths = 0;        ///< Of each stage and control, unless the user has set the samples.
  std::optional<double> samples;
  std::size_t stages = 0;  ///< To sweep; on an infinite horizon, the iterations.
};

/// A fixed amount of work, shared out by what one whole trajectory takes: `path_work` SSA events.
/// Earlier rounds only find out where the policy goes, and get less. There is more work if
/// `path_costs` vary widely about their mean, as when rare events make up the cost.
std::vector<RoundBudget> plan_rounds(const Problem& problem, double path_work,
                                     const Moments& path_costs);

/// The paths for each state and control. States get more where they are visited more often, and
/// where the `previous` round found the decision close.
std::vector<std::size_t> allot_samples(const RoundBudget& budget, const VisitedStates& visited,
                                       const StageTable* previous);

}  // namespace jumpctl::core
