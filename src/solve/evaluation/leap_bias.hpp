// Estimates the error of tau-leaping from pairs of paths, one of which takes each leap as two of
// half the length. The two share their random numbers, so few pairs resolve a small difference.
#pragma once

#include "policy/policy.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// A bias is small if it is either small against the standard error of so many `trajectories`, or
/// under this `share` of the cost.
struct BiasGoal {
  double trajectories = 0;
  double share = 0;
};

struct LeapAccuracy {
  double tolerance = 0;  ///< The leap tolerance that it was measured at.
  double bias = 0;       ///< The estimated size of the error in the policy's cost.
  bool is_small = true;
};

/// Measures the bias at the run's own tolerance.
LeapAccuracy measure_leap_bias(const Run& run, const Policy& policy, BiasGoal goal);

/// Tightens the tolerance until the bias is small, within a limit, unless the user has set it.
LeapAccuracy refine_leaps(const Run& run, const Policy& policy, BiasGoal goal);

/// Returns a leap tolerance at which the error of leaping is too small to decide between controls.
double calibrate_leaps(const Run& run);

}  // namespace jumpctl::core
