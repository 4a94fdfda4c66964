#include "solve/fitted/normal_equations.hpp"

#include <cmath>

namespace jumpctl::core {

Eigen::MatrixXd inner_products(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return a.transpose().lazyProduct(b);
}

Eigen::MatrixXd solve_normal_equations(Eigen::MatrixXd gram, Eigen::MatrixXd right) {
  // The factor L takes the place of the lower half, a column at a time.
  const Eigen::Index size = gram.rows();
  for (Eigen::Index k = 0; k < size; ++k) {
    auto column = gram.col(k).tail(size - k);
    for (Eigen::Index j = 0; j < k; ++j) column -= gram(k, j) * gram.col(j).tail(size - k);
    column /= std::sqrt(column[0]);
  }
  for (auto x : right.colwise()) {
    for (Eigen::Index k = 0; k < size; ++k) {
      x[k] /= gram(k, k);
      x.tail(size - k - 1) -= x[k] * gram.col(k).tail(size - k - 1);
    }
    for (Eigen::Index k = size; k-- > 0;)
      x[k] = (x[k] - gram.col(k).tail(size - k - 1).dot(x.tail(size - k - 1))) / gram(k, k);
  }
  return right;
}

}  // namespace jumpctl::core
