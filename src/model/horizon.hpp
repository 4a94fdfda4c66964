#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "model/diagnostics.hpp"

namespace jumpctl::core {

/// The times at which the control may change.
struct Horizon {
  /// t_0 to t_K. An infinite horizon is cut where the weight of the rest is `kNegligibleWeight`,
  /// or at the limit of stages if that comes first.
  /// Empty when the problem has no horizon, and so can only be simulated.
  std::vector<double> times;
  double discount = 0;  ///< The discount rate (beta in the paper).
  bool infinite = false;
  bool is_divided_evenly = false;  ///< The user gave its end and its number of stages.
  Location where;

  /// The cost that this cuts off is far below any sampling error, and the number of stages grows
  /// only with its logarithm.
  static constexpr double kNegligibleWeight = 1e-6;

  [[nodiscard]] std::size_t stages() const { return times.empty() ? 0 : times.size() - 1; }
  /// A policy has a table for each stage, or one for all the stages of an infinite horizon.
  [[nodiscard]] std::size_t tables() const { return infinite ? 1 : stages(); }
  [[nodiscard]] double length(std::size_t stage) const { return times[stage + 1] - times[stage]; }
  /// The weight of a stage's costs; `stages()` gives the terminal cost's.
  [[nodiscard]] double weight(std::size_t stage) const {
    return std::exp(-discount * times[stage]);
  }
  /// How many stages have at least this share of the first one's weight.
  [[nodiscard]] std::size_t stages_above(double share) const {
    std::size_t count = 1;
    while (count < stages() && weight(count) >= share * weight(0)) ++count;
    return count;
  }
  /// Whether the discount is too slow for a trajectory to be followed until its weight has faded.
  [[nodiscard]] bool outlasts_trajectories() const {
    return infinite && weight(stages()) > 2 * kNegligibleWeight;
  }
};

}  // namespace jumpctl::core
