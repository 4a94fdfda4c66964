#include "solve/fitted/regression.hpp"
#include "solve/fitted/normal_equations.hpp"

namespace jumpctl::core {
namespace {

using Eigen::Index;

/// The bandwidth reaches a little past the last neighbour, so that it too has some weight.
constexpr double kBandwidthFactor = 1.1;
/// The ridge is just enough to settle the directions in which the neighbours do not vary, as across
/// a conserved total. More would flatten the slopes a little at every stage.
constexpr double kLinearRidge = 1e-5;
constexpr double kQuadraticRidge = 1e-4;

}  // namespace

Regression::Regression(const RegressionData& data, std::size_t centre,
                       std::span<const Neighbour> neighbours)
    : bandwidth_(std::max(kBandwidthFactor * std::sqrt(neighbours.back().squared_distance), 1e-9)) {
  const auto count = static_cast<Index>(neighbours.size());
  const auto terms = static_cast<Index>(data.terms.size());
  const auto controls = static_cast<Index>(data.raw.controls);
  const std::size_t species = data.positions.size() / data.samples.size();
  Eigen::MatrixXd offsets(count, species + 1);
  offsets.col(0).setOnes();
  values_.resize(count, controls);
  weights_.resize(count);
  for (Index i = 0; i < count; ++i) {
    const auto [squared_distance, state] = neighbours[static_cast<std::size_t>(i)];
    for (std::size_t s = 0; s < species; ++s) {
      offsets(i, static_cast<Index>(s) + 1) =
          data.positions[state * species + s] - data.positions[centre * species + s];
    }
    values_.row(i) = Eigen::RowVectorXd::Map(data.raw.row(state).data(), controls);
    const double closeness = 1 - squared_distance / (bandwidth_ * bandwidth_);
    weights_[i] = closeness * closeness * static_cast<double>(data.samples[state]);
  }
  weights_ /= weights_.sum();
  level_ = values_.row(0);
  values_.rowwise() -= level_;

  basis_.resize(count, terms);
  gram_.resize(terms, terms);
  moments_.resize(terms, controls);
  Eigen::VectorXd weighted;
  for (Index t = 0; t < terms; ++t) {
    const auto [first, second] = data.terms[static_cast<std::size_t>(t)];
    basis_.col(t) = offsets.col(static_cast<Index>(first))
                        .cwiseProduct(offsets.col(static_cast<Index>(second)));
    weighted = basis_.col(t).cwiseProduct(weights_);
    for (Index other = 0; other <= t; ++other) gram_(t, other) = weighted.dot(basis_.col(other));
    for (Index control = 0; control < controls; ++control)
      moments_(t, control) = weighted.dot(values_.col(control));
    if (second > 0)
      gram_(t, t) += bandwidth_ * bandwidth_ *
                     (first == 0 ? kLinearRidge : kQuadraticRidge * bandwidth_ * bandwidth_);
  }
}

Eigen::MatrixXd Regression::solve(std::size_t terms) const {
  const auto size = static_cast<Index>(terms);
  Eigen::MatrixXd coefficients =
      solve_normal_equations(gram_.topLeftCorner(size, size), moments_.topRows(size));
  coefficients.row(0) += level_;
  return coefficients;
}

Eigen::VectorXd Regression::influence(std::size_t terms) const {
  const auto size = static_cast<Index>(terms);
  const Eigen::VectorXd first_row =
      solve_normal_equations(gram_.topLeftCorner(size, size), Eigen::VectorXd::Unit(size, 0));
  return (basis_.leftCols(size) * first_row).cwiseProduct(weights_);
}

Eigen::VectorXd Regression::residuals(const Eigen::VectorXd& coefficients,
                                      std::size_t control) const {
  const auto column = static_cast<Index>(control);
  return (values_.col(column) - basis_.leftCols(coefficients.size()) * coefficients).array() +
         level_[column];
}

}  // namespace jumpctl::core
