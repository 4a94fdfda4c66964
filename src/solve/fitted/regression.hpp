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
  const std::vector<double>& positions;  ///< By state, in the chart.
  const std::vector<Monomial>& terms;
  const QValues& raw;
  const std::vector<std::size_t>& samples;  ///< By state.
};

class Regression {
 public:
  /// Around the state `centre`, on `neighbours`, nearest first.
  Regression(const RegressionData& data, std::size_t centre, std::span<const Neighbour> neighbours);

  /// A column for each control, and a row for each of the first `terms` terms.
  [[nodiscard]] Eigen::MatrixXd solve(std::size_t terms) const;

  /// What each neighbour's value contributes to the fit at the centre.
  [[nodiscard]] Eigen::VectorXd influence(std::size_t terms) const;
  /// Each neighbour's miss under `coefficients` of one control.
  [[nodiscard]] Eigen::VectorXd residuals(const Eigen::VectorXd& coefficients,
                                          std::size_t control) const;

  /// They add up to 1.
  [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }
  [[nodiscard]] double bandwidth() const { return bandwidth_; }

 private:
  double bandwidth_;
  Eigen::MatrixXd basis_;
  Eigen::MatrixXd values_;  ///< Less `level_`.
  Eigen::RowVectorXd level_;
  Eigen::VectorXd weights_;
  Eigen::MatrixXd gram_;  ///< Its lower half.
  Eigen::MatrixXd moments_;
};

}  // namespace jumpctl::core
