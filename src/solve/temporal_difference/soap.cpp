#include "solve/temporal_difference/soap.hpp"

#include <Eigen/Core>
#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>

namespace jumpctl::core {
namespace {

constexpr float kMomentumDecay = 0.9F;
constexpr float kSquareDecay = 0.98F;

/// Keeps a running mean from becoming subnormal, which would be a hundred times slower.
float flushed(float value) {
  constexpr float kTiny = 1e-18F;
  return std::fabs(value) < kTiny ? 0 : value;
}

void blend(Floats& mean, const Floats& latest, float decay) {
  for (std::size_t i = 0; i < mean.size(); ++i)
    mean[i] = flushed(latest[i] + decay * (mean[i] - latest[i]));
}

}  // namespace

Soap::Matrix Soap::Matrix::transposed() const {
  Matrix other(columns, rows);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column)
      other(column, row) = entries[row * padded(columns) + column];
  }
  return other;
}

Soap::Matrix Soap::Matrix::operator*(const Matrix& right) const {
  Matrix product(rows, right.columns);
  const std::size_t stride = padded(right.columns);
  multiply({entries.data(), padded(columns), 1}, right.entries.data(), columns,
           {product.entries.data(), rows, stride, stride});
  return product;
}

Soap::Side::Side(std::size_t size) : moments(size, size), basis(size, size), inverse(size, size) {
  for (std::size_t i = 0; i < size; ++i) basis(i, i) = inverse(i, i) = 1;
}

void Soap::Side::add(const Matrix& products) {
  blend(moments.entries, products.entries, kSquareDecay);
}

// One sweep of Jacobi's method. It starts from the last basis and turns it as little as it can, so
// each eigenvector keeps its place, and with it its mean square.
void Soap::Side::turn_basis() {
  constexpr float kNegligible = 0.05F;
  const auto size = static_cast<Eigen::Index>(basis.rows);
  const auto view = [&](Matrix& matrix) {
    using Rows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    return Eigen::Map<Rows, Eigen::Unaligned, Eigen::OuterStride<>>(
        matrix.entries.data(), size, size, static_cast<Eigen::Index>(padded(matrix.columns)));
  };
  Matrix turned = basis * moments * inverse;
  auto products = view(turned);
  auto vectors = view(basis);
  for (Eigen::Index p = 0; p < size; ++p) {
    for (Eigen::Index q = p + 1; q < size; ++q) {
      if (flushed(products(p, q)) == 0 ||
          std::fabs(products(p, q)) <=
              kNegligible * std::sqrt(std::fabs(products(p, p) * products(q, q))))
        continue;
      Eigen::JacobiRotation<float> rotation;
      rotation.makeJacobi(products(p, p), products(p, q), products(q, q));
      products.applyOnTheLeft(p, q, rotation.adjoint());
      products.applyOnTheRight(p, q, rotation);
      vectors.applyOnTheLeft(p, q, rotation.adjoint());
    }
  }
  inverse = basis.transposed();
}

Soap::Soap(Layer layer)
    : layer_(layer),
      left_(layer.rows),
      right_(layer.columns),
      momentum_(layer.rows, layer.columns),
      squares_(layer.rows, layer.columns) {}

void Soap::step(const Floats& direction, float rate, Floats& weights) {
  constexpr std::size_t kStepsPerTurn = 16;
  Matrix gradient(layer_.rows, layer_.columns);
  std::copy_n(&direction[layer_.start], gradient.entries.size(), gradient.entries.begin());
  const Matrix transpose = gradient.transposed();
  left_.add(gradient * transpose);
  right_.add(transpose * gradient);
  if (++steps_ < kStepsPerTurn / 2 || steps_ % kStepsPerTurn == 0) {
    left_.turn_basis();
    right_.turn_basis();
  }

  blend(momentum_.entries, gradient.entries, kMomentumDecay);
  Matrix latest = left_.basis * gradient * right_.inverse;
  for (float& entry : latest.entries) entry *= entry;
  blend(squares_.entries, latest.entries, kSquareDecay);
  Matrix move = left_.basis * momentum_ * right_.inverse;
  const auto filled = [&](double decay) {
    return 1 - std::pow(decay, static_cast<double>(steps_));
  };
  const auto correction =
      static_cast<float>(std::sqrt(filled(kSquareDecay)) / filled(kMomentumDecay));
  constexpr float kFloor = 1e-8F;
  for (std::size_t i = 0; i < move.entries.size(); ++i) {
    const float ratio = correction * move.entries[i] / (std::sqrt(squares_.entries[i]) + kFloor);
    move.entries[i] = rate * std::min(std::max(ratio, -1.0F), 1.0F);
  }
  move = left_.inverse * move * right_.basis;
  for (std::size_t i = 0; i < move.entries.size(); ++i)
    weights[layer_.start + i] += move.entries[i];
}

}  // namespace jumpctl::core
