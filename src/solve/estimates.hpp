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
  double core_seconds = 0;
  double cores = 1;  ///< The most that it uses well, at about 60% efficiency.
};

/// Leaves out the methods that cannot take so many decisions.
std::vector<Estimate> estimate_methods(const Run& run);

/// `max_states` is the most that a stage can have.
Estimate estimate_fitted(const Run& run, double max_states);

/// Refuses a run whose `bytes` would not fit a rank's memory. The `settings` would lower them.
void require_memory(const Run& run, Method method, double bytes, std::string_view settings);

}  // namespace jumpctl::core
