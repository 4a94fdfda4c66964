// Minibatch gradient descent on a network.
#pragma once

#include <functional>

#include "solve/neural/whitening.hpp"

namespace jumpctl::core {

struct Schedule {
  std::size_t epochs = 0;
  double rate = 0;  ///< The learning rate at its peak.
};

struct Loss {
  /// Replaces a sample's outputs by the derivatives of its loss with respect to them, and adds to
  /// the `gradient` of the `parameters`.
  std::function<void(std::size_t sample, std::span<float> outputs)> differentiate;
  Floats parameters;  ///< What the loss itself learns, in a padded length.
  Floats gradient;
};

/// The rate rises quickly, and then falls to 0, so that the last steps average the noise away.
void descend(Network& network, const WhitenedFeatures& features, Loss& loss, Schedule schedule);

/// Calls `visit(sample, outputs)` for the first `count` samples.
void propagate(const Network& network, const WhitenedFeatures& features, std::size_t count,
               const std::function<void(std::size_t, std::span<float>)>& visit);

}  // namespace jumpctl::core
