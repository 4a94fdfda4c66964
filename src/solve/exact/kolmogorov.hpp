// The backward and forward Kolmogorov equations of one generator, by whichever of uniformization
// and the implicit method is estimated to be quicker. The choice does not depend on the ranks.
#pragma once

#include "solve/exact/implicit.hpp"
#include "solve/exact/uniformizer.hpp"

namespace jumpctl::core {

/// Every rank must make the same calls.
class Kolmogorov {
 public:
  Kolmogorov(const Run& run, Generator generator) : run_(run), generator_(std::move(generator)) {}

  [[nodiscard]] const Generator& generator() const { return generator_; }
  /// The estimated core seconds of either equation over this `length`.
  [[nodiscard]] double price(double length) const;

  /// The expected cost from each state. A path that is absorbed pays nothing more.
  Numbers backward(double length, const IntervalCosts& costs, Boundary boundary);
  /// Carries a distribution forward, with an absorbing boundary.
  Occupation forward(double length, const Numbers& start);

 private:
  [[nodiscard]] double price_of_uniformization(double length) const;
  [[nodiscard]] bool is_stiff(double length) const;
  Numbers integrate(double length, const IntervalCosts& costs, Boundary boundary,
                    Direction direction);

  const Run& run_;
  Generator generator_;
  /// Passes go one way for long, so only the last direction's slices are kept.
  std::optional<Uniformizer> uniformizer_;
  Direction direction_ = Direction::Backward;
};

}  // namespace jumpctl::core
