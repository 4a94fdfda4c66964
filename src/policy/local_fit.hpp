// Interpolates Q-values between the states of a table. Each state carries a polynomial for each
// control, and those of the nearest few states are blended by inverse distance. This is the
// modified Shepard method of Franke and Nielson (Int. J. Numer. Methods Eng. 15, 1691, 1980).
#pragma once

#include <optional>
#include <vector>

#include "policy/feature_map.hpp"
#include "policy/neighbours.hpp"
#include "policy/stage_costs.hpp"
#include "policy/state_set.hpp"

namespace jumpctl::core {

struct LocalPolynomials {
  FeatureMap features;
  std::vector<Monomial> terms;
  std::vector<double> coefficients;  ///< By state, control and term.
  /// For each state, how far the data of its fit extend. Beyond that its quadratic terms are
  /// damped to grow only linearly, since they extrapolate badly.
  std::vector<double> bandwidths;
  /// The stage cost, if the polynomials leave it out and it is added to them.
  std::optional<StageCosts> omitted;
};

class LocalFit {
 public:
  LocalFit(const StateSet& states, LocalPolynomials polynomials);

  [[nodiscard]] const LocalPolynomials& polynomials() const { return polynomials_; }
  [[nodiscard]] std::size_t controls() const { return controls_; }

  /// Writes each control's Q-value, and returns the distance to the nearest state in feature space.
  double predict(State state, std::span<double> q) const;

 private:
  LocalPolynomials polynomials_;
  std::size_t controls_;
  std::vector<double> positions_;
  NeighbourIndex index_;
};

}  // namespace jumpctl::core
