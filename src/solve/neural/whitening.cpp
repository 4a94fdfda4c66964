#include "solve/neural/whitening.hpp"

#include <algorithm>
#include <cmath>

#include "solve/neural/tune.hpp"

namespace jumpctl::core {
namespace {

/// Past this many features, whitening would take longer than training.
constexpr std::size_t kMaxWhitened = 256;

/// Returns Cholesky's upper factor of a matrix, and its inverse, all in padded rows.
std::pair<Floats, Floats> factorise(const Numbers& matrix, std::size_t count) {
  const std::size_t stride = padded(count);
  Numbers factor(matrix.size());
  Numbers inverse(matrix.size());
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t i = 0; i <= j; ++i) {
      double rest = matrix[i * stride + j];
      for (std::size_t k = 0; k < i; ++k) rest -= factor[k * stride + i] * factor[k * stride + j];
      factor[i * stride + j] = i == j ? std::sqrt(rest) : rest / factor[i * stride + i];
    }
    for (std::size_t i = j + 1; i-- > 0;) {
      double rest = i == j ? 1 : 0;
      for (std::size_t k = i + 1; k <= j; ++k)
        rest -= factor[i * stride + k] * inverse[k * stride + j];
      inverse[i * stride + j] = rest / factor[i * stride + i];
    }
  }
  return {Floats(factor.begin(), factor.end()), Floats(inverse.begin(), inverse.end())};
}

}  // namespace

WhitenedFeatures::WhitenedFeatures(const Standardisation& standardisation,
                                   const BackupSamples& samples)
    : count_(standardisation.scales.size()), rows_(samples.size() * padded(count_)) {
  const std::size_t stride = padded(count_);
  for (std::size_t i = 0; i < samples.size(); ++i)
    standardisation.apply(samples.state(i), {&rows_[i * stride], count_});
  if (count_ > kMaxWhitened) return;

  // No direction is stretched by more than the inverse root of this, since some have no variance at
  // all.
  const double kRidge = tune("RIDGE", 0.01);
  // The sums are in single precision, so the ridge must also outweigh their rounding.
  constexpr double kRounding = 1e-4;
  Floats products(count_ * stride);
  multiply({rows_.data(), 1, stride}, rows_.data(), size(),
           {products.data(), count_, stride, stride});
  Numbers moments(products.begin(), products.end());
  for (double& moment : moments) moment /= static_cast<double>(size());
  for (std::size_t i = 0; i < count_; ++i)
    moments[i * stride + i] +=
        kRidge + kRounding * static_cast<double>(count_) * moments[i * stride + i];
  std::tie(factor_, inverse_) = factorise(moments, count_);

  const Floats plain = rows_;
  multiply({plain.data(), stride, 1}, inverse_.data(), count_,
           {rows_.data(), size(), stride, stride});
}

void WhitenedFeatures::transform(Network& network, const Floats& matrix) const {
  if (matrix.empty()) return;
  const NetworkShape& shape = network.shape;
  for (const auto& [layer, row] :
       {std::pair(shape.first(), std::size_t{0}), std::pair(shape.last(), shape.width)}) {
    float* const weights = &network.weights[layer.at(row)];
    const Floats before(weights, weights + count_ * layer.stride());
    multiply({matrix.data(), padded(count_), 1}, before.data(), count_,
             {weights, count_, layer.stride(), layer.stride()});
  }
}

}  // namespace jumpctl::core
