#include "solve/neural/whitening.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jumpctl::core {

// This is the inverse of Cholesky's factor, with the inputs taken from the last. So the first white
// coordinate is the bias, and the features come before the hidden units.
Whitening::Whitening(Layer layer, const double* moments, std::size_t stride, double ridge)
    : layer_(layer) {
  // Past this many inputs, whitening would take several times as long as the step itself.
  constexpr std::size_t kMaxInputs = 384;
  // The moments were summed in single precision, so the ridge must also outweigh their rounding.
  constexpr double kRounding = 1e-6;
  const std::size_t count = layer.rows;
  if (count > kMaxInputs) return;
  const auto flip = [&](std::size_t i) { return count - 1 - i; };
  std::vector<double> factor(count * count);
  std::vector<double> inverse(count * count);
  matrix_.resize(count * count);
  for (std::size_t i = 0; i < count; ++i) {
    double* const row = &factor[i * count];
    double* const inverted = &inverse[i * count];
    for (std::size_t j = 0; j <= i; ++j) {
      const double moment = moments[flip(i) * stride + flip(j)];
      const double rest = moment - std::inner_product(row, row + j, &factor[j * count], 0.0);
      row[j] = j < i ? rest / factor[j * count + j]
                     : std::sqrt(std::max(rest, 0.0) + ridge +
                                 kRounding * static_cast<double>(count) * moment);
    }
    inverted[i] = 1;
    for (std::size_t k = 0; k < i; ++k) {
      for (std::size_t j = 0; j <= k; ++j) inverted[j] -= row[k] * inverse[k * count + j];
    }
    for (std::size_t j = 0; j <= i; ++j)
      matrix_[flip(j) * count + flip(i)] = static_cast<float>(inverted[j] /= row[i]);
  }
}

void Whitening::apply(Strided matrix, const Floats& from, Floats& to) const {
  if (matrix_.empty()) {
    std::copy_n(&from[layer_.start], layer_.end() - layer_.start, &to[layer_.start]);
  } else {
    multiply(matrix, &from[layer_.start], layer_.rows,
             {&to[layer_.start], layer_.rows, layer_.stride(), layer_.stride()});
  }
}

}  // namespace jumpctl::core
