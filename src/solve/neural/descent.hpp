// Minibatch gradient descent on a network.
#pragma once

#include <functional>

#include "policy/network/network.hpp"

namespace jumpctl::core {

/// The features of each sample.
struct FeatureRows {
  std::size_t columns = 0;
  std::vector<float> values;

  [[nodiscard]] std::size_t size() const { return values.size() / columns; }
  std::span<const float> operator[](std::size_t sample) const {
    return std::span(values).subspan(sample * columns, columns);
  }
};

/// The passes over the samples. More of them fit the noise where returns have heavy tails.
inline constexpr std::size_t kEpochs = 3;

struct Loss {
  /// Replaces a sample's outputs by the derivatives of its loss with respect to them, and adds to
  /// the `gradient` of the `parameters`.
  std::function<void(std::size_t sample, std::span<float> outputs)> differentiate;
  Floats parameters;  ///< What the loss itself learns, in a padded length.
  Floats gradient;
};

struct Regularisation {
  double ridge = 0;  ///< That of the layers' `Whitening`.
  /// Each step pulls every weight toward 0 by this share of the rate, which removes those that only
  /// noise supports.
  double sparsity = 0;
};

/// The rate rises quickly, and then falls to 0, so that the last steps average the noise away.
void descend(Network& network, const FeatureRows& features, Loss& loss,
             Regularisation regularisation);

/// Calls `visit(sample, outputs)` for the first `count` samples.
void propagate(const Network& network, const FeatureRows& features, std::size_t count,
               const std::function<void(std::size_t, std::span<float>)>& visit);

}  // namespace jumpctl::core
