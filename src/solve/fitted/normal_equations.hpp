// Least squares whose sums are taken in a fixed order.
//
// Eigen blocks its matrix-matrix products, and the factorisations and triangular solves that use
// them, by the cache sizes of the CPU that it runs on. The order of the sums, and so the last bits,
// would then differ between machines. Its dot products and matrix-vector products are not blocked
// that way, so these functions use only those.
#pragma once

#include <Eigen/Core>

namespace jumpctl::core {

/// Returns the transpose of `a` times `b`.
Eigen::MatrixXd inner_products(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

/// Solves `gram` x = `right` for each column, by Cholesky's method. `gram` must be positive
/// definite, and only its lower half is read.
Eigen::MatrixXd solve_normal_equations(Eigen::MatrixXd gram, Eigen::MatrixXd right);

}  // namespace jumpctl::core
