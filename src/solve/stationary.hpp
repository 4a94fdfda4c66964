// Value iteration, for the infinite horizon.
#pragma once

#include <functional>

#include "solve/solution.hpp"

namespace jumpctl::core {

/// The Q-values of one stage, given what each state is worth at the stage's end, already
/// discounted.
using Backup = std::function<QValues(const Numbers& cost_to_go)>;

struct FixedPoint {
  QValues values;
  double error_bound = 0;  ///< On every Q-value's distance from the backup's fixed point.
  std::size_t iterations = 0;
};

/// Iterates until the bound of MacQueen and Porteus is under `tolerance` times the start's value.
FixedPoint iterate_values(const Run& run, const StateSet& states, const Backup& backup,
                          double tolerance);

/// Makes the fixed point the solution's one table, and stores it as stage 0.
void adopt_fixed_point(const Run& run, std::shared_ptr<const StateSet> states, FixedPoint point,
                       StageSink& sink, Solution& solution);

}  // namespace jumpctl::core
