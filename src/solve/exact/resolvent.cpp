#include "solve/exact/resolvent.hpp"

namespace jumpctl::core {

Resolvent::Resolvent(const RateMatrix& matrix, std::size_t bandwidth, Boundary boundary, double h)
    : width_(bandwidth), band_(matrix.size() * (2 * width_ + 1)), pivots_(matrix.size()) {
  Numbers row_sums(matrix.size());
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    double* const entries = row(i);
    for (const auto& [target, rate] : matrix.row(i)) entries[target] += h * rate;
    row_sums[i] = 1 + (boundary == Boundary::Absorbing ? h * matrix.leak[i] : 0);
    for (std::size_t k = band_start(i); k < i; ++k) {
      if (entries[k] == 0) continue;
      const double factor = entries[k] *= pivots_[k];
      const double* const above = row(k);
      for (std::size_t j = k + 1, end = band_end(k); j < end; ++j) entries[j] += factor * above[j];
      row_sums[i] += factor * row_sums[k];
    }
    double pivot = row_sums[i];
    for (std::size_t j = i + 1; j < band_end(i); ++j) pivot += entries[j];
    pivots_[i] = 1 / pivot;
  }
}

void Resolvent::apply(Numbers& values) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    double sum = values[i];
    for (std::size_t k = band_start(i); k < i; ++k) sum += row(i)[k] * values[k];
    values[i] = sum;
  }
  for (std::size_t i = values.size(); i-- > 0;) {
    double sum = values[i];
    for (std::size_t j = band_end(i); j-- > i + 1;) sum += row(i)[j] * values[j];
    values[i] = sum * pivots_[i];
  }
}

void Resolvent::apply_transposed(Numbers& values) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = values[i] *= pivots_[i];
    for (std::size_t j = i + 1; j < band_end(i); ++j) values[j] += row(i)[j] * value;
  }
  for (std::size_t i = values.size(); i-- > 0;) {
    const double value = values[i];
    for (std::size_t k = band_start(i); k < i; ++k) values[k] += row(i)[k] * value;
  }
}

}  // namespace jumpctl::core
