// The inverse of I - h L for a generator L, as a banded LU factorisation.
//
// A general solver loses a digit for each order of magnitude between the fast and the slow rates.
// Here each pivot is a sum of positive terms, as in the algorithm of Grassmann, Taksar and Heyman
// (Oper. Res. 33, 1107, 1985), so nothing cancels.
#pragma once

#include "solve/exact/generator.hpp"

namespace jumpctl::core {

class Resolvent {
 public:
  /// No jump of the `matrix` may be longer than the `bandwidth`.
  Resolvent(const RateMatrix& matrix, std::size_t bandwidth, Boundary boundary, double h);

  /// Multiplies `values` by the inverse, or by its transpose.
  void apply(Numbers& values) const;
  void apply_transposed(Numbers& values) const;

 private:
  /// Indexed by column. Off the diagonal the factors are not positive, and are kept without sign.
  [[nodiscard]] const double* row(std::size_t i) const { return &band_[(2 * i + 1) * width_]; }
  double* row(std::size_t i) { return &band_[(2 * i + 1) * width_]; }
  [[nodiscard]] std::size_t band_start(std::size_t i) const { return i - std::min(i, width_); }
  [[nodiscard]] std::size_t band_end(std::size_t i) const {
    return std::min(i + width_ + 1, pivots_.size());
  }

  std::size_t width_;
  Numbers band_;
  Numbers pivots_;  ///< Their reciprocals.
};

}  // namespace jumpctl::core
