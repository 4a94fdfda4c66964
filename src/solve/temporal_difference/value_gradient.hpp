// Backpropagation through a value network.
#pragma once

#include "policy/network/value_network.hpp"

namespace jumpctl::core {

class ValueGradient {
 public:
  explicit ValueGradient(const ValueShape& shape);

  /// Returns the gradient of the sum of the outputs, each times its row's coefficient. `features`
  /// has the first layer's inputs, row by row.
  const Floats& operator()(const Floats& weights, std::span<const float> features,
                           std::span<const float> coefficients);

 private:
  void add_block(const Floats& weights, const float* features, std::span<const float> coefficients);

  ValueShape shape_;
  Floats transpose_;  ///< Of the second layer, without its biases.
  Floats ramps_;      ///< Each row ends with a 1 for the bias.
  Floats first_errors_;
  Floats second_errors_;
  Floats part_;
  Floats total_;
};

}  // namespace jumpctl::core
