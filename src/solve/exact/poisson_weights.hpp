#pragma once

#include <cstddef>
#include <vector>

namespace jumpctl::core {

/// The Poisson distribution of the number of uniformization steps, without its negligible tails.
class PoissonWeights {
 public:
  explicit PoissonWeights(double mean);

  /// One past the last number of steps that has any weight.
  [[nodiscard]] std::size_t end() const { return first_ + exactly_.size(); }
  [[nodiscard]] double exactly(std::size_t steps) const {
    return steps < first_ || steps >= end() ? 0 : exactly_[steps - first_];
  }
  [[nodiscard]] double more_than(std::size_t steps) const {
    return steps < first_ ? 1 : steps >= end() ? 0 : more_than_[steps - first_];
  }

 private:
  std::size_t first_;
  std::vector<double> exactly_;
  std::vector<double> more_than_;
};

}  // namespace jumpctl::core
