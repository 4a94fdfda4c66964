#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/expression.hpp"

namespace jumpctl::core {

/// What is minimised.
enum class Criterion : std::uint8_t {
  Finite,      ///< The cost up to a given time.
  Discounted,  ///< The discounted cost of all time.
  Average,     ///< The cost per unit time, in the steady state.
  Total,       ///< The cost until the target is reached, however long that takes.
};

/// When the decision may change, and when the costs end.
struct Horizon {
  /// t_0 to t_K. Discounted stages are cut where the weight of the rest is `kNegligibleWeight`, or
  /// at the limit of stages if that comes first. A long run has one stage, which stands for all:
  /// a step, or a unit of time if the decisions are at jumps.
  /// Empty when the problem has no horizon, and so can only be simulated.
  std::vector<double> times;
  double discount = 0;  ///< The discount rate (beta in the paper).
  Criterion criterion = Criterion::Finite;
  bool decides_at_jumps = false;
  std::optional<Expression> target;  ///< The run ends when this first holds.
  bool is_divided_evenly = false;    ///< The user gave its end and its number of stages.
  Location where;

  /// The cost that this cuts off is far below any sampling error, and the number of stages grows
  /// only with its logarithm.
  static constexpr double kNegligibleWeight = 1e-6;

  [[nodiscard]] bool is_infinite() const { return criterion != Criterion::Finite; }
  /// Whether no list of stages covers the costs, so that they cannot be swept backward.
  [[nodiscard]] bool is_long_run() const {
    return decides_at_jumps || criterion == Criterion::Average || criterion == Criterion::Total;
  }
  [[nodiscard]] std::size_t stages() const { return times.empty() ? 0 : times.size() - 1; }
  /// A policy has a table for each stage, or one for all the stages of an infinite horizon.
  [[nodiscard]] std::size_t tables() const { return is_infinite() ? 1 : stages(); }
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
    return is_infinite() && !is_long_run() && weight(stages()) > 2 * kNegligibleWeight;
  }
};

}  // namespace jumpctl::core
