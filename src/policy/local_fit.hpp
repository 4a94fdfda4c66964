// Q-values between the states of a table: each state carries a polynomial for each control, and the
// nearest few are blended (Franke and Nielson's modified Shepard method).
#pragma once

#include <vector>

#include "policy/feature_map.hpp"
#include "policy/neighbours.hpp"
#include "policy/state_set.hpp"

namespace jumpctl::core {

struct LocalPolynomials {
  FeatureMap features;
  std::vector<Monomial> terms;
  std::vector<double> coefficients;  ///< By state, control and term.
  std::vector<double>
      bandwidths;  ///< By state: how far its data went. Past that it grows linearly.
};

class LocalFit {
 public:
  LocalFit(const StateSet& states, LocalPolynomials polynomials);

  [[nodiscard]] const LocalPolynomials& polynomials() const { return polynomials_; }
  [[nodiscard]] std::size_t controls() const { return controls_; }

  /// Writes each control's Q-value, and returns the chart's distance to the nearest state.
  double predict(State state, std::span<double> q) const;

 private:
  LocalPolynomials polynomials_;
  std::size_t controls_;
  std::vector<double> positions_;
  NeighbourIndex index_;
};

}  // namespace jumpctl::core
