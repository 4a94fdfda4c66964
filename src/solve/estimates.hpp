// What each method would take, to within a factor of a few.
#pragma once

#include <vector>

#include "solve/solution.hpp"

namespace jumpctl::core {

struct Estimate {
  Method method = Method::Auto;
  double states = 0;  ///< Of one stage.
  double work = 0;    ///< In SSA events, or their worth in time.
  double bytes = 0;   ///< On each rank.
};

/// `path_work` is that of one whole trajectory.
std::vector<Estimate> estimate_methods(const Run& run, double path_work);

}  // namespace jumpctl::core
