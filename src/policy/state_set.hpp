#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "policy/neighbours.hpp"

namespace jumpctl::core {

/// Puts rows of `width` numbers in lexicographic order, and drops the repeats.
void sort_unique_rows(std::vector<double>& rows, std::size_t width);

/// Distinct states in lexicographic order. Safe to share between threads.
class StateSet {
 public:
  /// `counts` has a row for each state, in any order.
  StateSet(std::size_t species, std::vector<double> counts);

  [[nodiscard]] std::size_t size() const { return counts_.size() / species_; }
  [[nodiscard]] std::size_t species() const { return species_; }
  State operator[](std::size_t index) const { return {&counts_[index * species_], species_}; }
  [[nodiscard]] const std::vector<double>& counts() const { return counts_; }

  /// The corners of the smallest box around the states.
  [[nodiscard]] const std::vector<double>& low() const { return low_; }
  [[nodiscard]] const std::vector<double>& high() const { return high_; }

  [[nodiscard]] std::optional<std::size_t> find(State state) const;

  /// The nearest state no further than `radius` counts; of several, the first.
  [[nodiscard]] std::optional<std::size_t> nearest(State state, double radius) const;

  /// Builds now the index that `nearest` would build at its first need, while other threads wait.
  const NeighbourIndex& index() const;

 private:
  std::size_t species_;
  std::vector<double> counts_;
  std::vector<double> low_;
  std::vector<double> high_;
  mutable std::once_flag indexed_;
  mutable std::optional<NeighbourIndex> index_;  ///< Built at the first need.
};

}  // namespace jumpctl::core
