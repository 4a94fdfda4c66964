// Estimates each method's work and memory, to within a factor of a few, without running it.
#pragma once

#include <vector>

#include "solve/solution.hpp"

namespace jumpctl::core {

struct Estimate {
  Method method = Method::Auto;
  double states = 0;  ///< In one stage's table.
  double work = 0;    ///< In SSA events, or the number that would take as long.
  double bytes = 0;   ///< On each rank.
};

/// `path_work` is the work of one whole trajectory, in SSA events.
std::vector<Estimate> estimate_methods(const Run& run, double path_work);

}  // namespace jumpctl::core
