// A weighted least-squares polynomial around one state.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "policy/feature_map.hpp"
#include "policy/neighbours.hpp"
#include "policy/stage_table.hpp"

namespace jumpctl::core {

struct RegressionData {
  const std::vector<double>& positions;  ///< Each state's features.
  const std::vector<Monomial>& terms;
  const QValues& raw;
  const std::vector<std::size_t>& samples;  ///< The paths behind each state.
};

class Regression {
 public:
  /// Fits around the state `centre`. `neighbours` must come nearest first.
  Regression(const RegressionData& data, std::size_t centre, std::span<const Neighbour> neighbours);

  /// Returns a column for each control, and a row for each of the first `terms` terms.
  [[nodiscard]] Eigen::MatrixXd solve(std::size_t terms) const;

  /// Returns what each neighbour's value contributes to the fit at the centre.
  [[nodiscard]] Eigen::VectorXd influence(std::size_t terms) const;
  /// Returns each neighbour's residual under the `coefficients` of one control.
  [[nodiscard]] Eigen::VectorXd residuals(const Eigen::VectorXd& coefficients,
                                          std::size_t control) const;

  /// The weights add up to 1.
  [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }
  [[nodiscard]] double bandwidth() const { return bandwidth_; }

 private:
  double bandwidth_;
  Eigen::MatrixXd basis_;
  /// The neighbours' Q-values minus the first one's, so that a large common level costs no
  /// precision.
  Eigen::MatrixXd values_;
  Eigen::RowVectorXd level_;
  Eigen::VectorXd weights_;
  Eigen::MatrixXd gram_;  ///< Only its lower half is filled.
  Eigen::MatrixXd moments_;
};

}  // namespace jumpctl::core
