// The cost past the cut of an infinite horizon. The discount makes it negligible unless the cost
// itself grows. Then the horizon is extended, and what is left is summed as a geometric series.
#pragma once

#include <span>

#include "policy/policy.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct Tail {
  double cost = 0;   ///< Infinite if the discounted costs do not fall.
  double error = 0;  ///< The estimated size of its error.
  bool has_faded = true;
};

/// Extrapolates the discounted costs of successive stages.
Tail estimate_tail(std::span<const double> stage_costs);

/// Returns the problem with its infinite horizon cut after so many `stages`.
Problem cut_after(Problem problem, std::size_t stages);

/// Returns the discounted costs of some pilot paths' stages, up to the problem's own cut and then
/// on until they have faded, or until the counts or the stages near their limits.
Numbers follow_until_faded(const Run& run, const Policy& policy);
/// The same for the limit ODE.
Numbers follow_ode_until_faded(const Problem& problem, const Sequence& controls);

/// An infinite horizon's cost does not converge.
class InfiniteCost : public InputError {
 public:
  InfiniteCost(const Problem& problem, std::size_t stages);
};

}  // namespace jumpctl::core
