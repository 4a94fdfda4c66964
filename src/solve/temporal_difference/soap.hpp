// Adam in the eigenbases of a layer's gradients (SOAP; Vyas et al., ICLR 2025). Decisions rest on
// small differences of large values, and plain Adam is far too slow to resolve those.
#pragma once

#include "policy/network/network.hpp"

namespace jumpctl::core {

class Soap {
 public:
  explicit Soap(Layer layer);

  /// Moves the layer's `weights` along its part of `direction`, by no more than `rate` along any
  /// pair of eigenvectors.
  void step(const Floats& direction, float rate, Floats& weights);

 private:
  /// Its rows are padded with zeros.
  struct Matrix {
    Matrix(std::size_t height, std::size_t width)
        : rows(height), columns(width), entries(height * padded(width)) {}
    float& operator()(std::size_t row, std::size_t column) {
      return entries[row * padded(columns) + column];
    }
    [[nodiscard]] Matrix transposed() const;
    Matrix operator*(const Matrix& right) const;

    std::size_t rows;
    std::size_t columns;
    Floats entries;
  };

  /// The mean products of the gradients' rows, or of their columns.
  struct Side {
    explicit Side(std::size_t size);
    void add(const Matrix& products);
    void turn_basis();

    Matrix moments;
    Matrix basis;    ///< Its rows approach the eigenvectors.
    Matrix inverse;  ///< Its transpose.
  };

  Layer layer_;
  Side left_;
  Side right_;
  Matrix momentum_;
  Matrix squares_;  ///< In the eigenbases.
  std::size_t steps_ = 0;
};

}  // namespace jumpctl::core
