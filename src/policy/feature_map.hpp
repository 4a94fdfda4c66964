// The coordinates in which the fitted method measures distances and fits polynomials.
#pragma once

#include <cmath>
#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

/// Maps counts to scaled square roots, which makes Poisson-like noise about the same at every size.
struct FeatureMap {
  std::vector<double> scales;
  /// How far below 0 a count of 0 is placed, by species. This sets extinction apart from being
  /// rare.
  std::vector<double> gaps;

  void place(State state, std::span<double> position) const {
    for (std::size_t s = 0; s < scales.size(); ++s)
      position[s] = scales[s] * (state[s] > 0 ? std::sqrt(state[s]) : -gaps[s]);
  }

  /// Returns the position of each row of `counts`.
  [[nodiscard]] std::vector<double> place_all(const std::vector<double>& counts) const {
    std::vector<double> positions(counts.size());
    for (std::size_t first = 0; first < counts.size(); first += scales.size()) {
      place(State(counts).subspan(first), std::span(positions).subspan(first));
    }
    return positions;
  }
};

/// The product of two coordinates of a displacement. Coordinate 0 is the constant 1, and species s
/// has coordinate s + 1; so {0, 0} is the constant term, and {0, s + 1} a linear one.
struct Monomial {
  std::size_t first = 0;
  std::size_t second = 0;
};

}  // namespace jumpctl::core
