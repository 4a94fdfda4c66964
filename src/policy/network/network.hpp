// A small dense network with two hidden layers. Its last layer also reads the features directly, so
// that a linear function costs it nothing to learn.
#pragma once

#include <array>
#include <span>

#include "policy/network/dense_kernel.hpp"

namespace jumpctl::core {

/// Where a layer lies among the weights. It has a row for each of its inputs, and then one of
/// biases.
struct Layer {
  std::size_t start;
  std::size_t rows;
  std::size_t columns;

  [[nodiscard]] std::size_t stride() const { return padded(columns); }
  [[nodiscard]] std::size_t at(std::size_t row, std::size_t column = 0) const {
    return start + row * stride() + column;
  }
  [[nodiscard]] std::size_t end() const { return at(rows); }
};

struct NetworkShape {
  std::size_t features = 0;
  std::size_t width = 0;  ///< Of each hidden layer. It is a multiple of `kFloatsPerLine`.
  std::size_t outputs = 0;

  [[nodiscard]] Layer first() const { return {0, features + 1, width}; }
  [[nodiscard]] Layer second() const { return {first().end(), width + 1, width}; }
  /// Its inputs are the second layer's units, and then the features.
  [[nodiscard]] Layer last() const { return {second().end(), width + features + 1, outputs}; }
  [[nodiscard]] std::array<Layer, 3> layers() const { return {first(), second(), last()}; }
  [[nodiscard]] std::size_t weights() const { return last().end(); }

  friend bool operator==(const NetworkShape&, const NetworkShape&) = default;
};

/// The scale of a network that stands for no cost at all. Its square is still a normal number.
inline constexpr double kSmallestUnit = 1e-150;

struct Network {
  NetworkShape shape;
  Floats weights;
  /// An output y stands for the cost `offset` + `scale` y, since a float cannot hold every cost.
  double offset = 0;
  double scale = kSmallestUnit;
};

/// Takes a batch of rows through a network, and their errors back.
class Propagation {
 public:
  /// The activations of this many rows stay in the first-level cache beside a layer's weights.
  static constexpr std::size_t kRows = 64;

  explicit Propagation(const NetworkShape& shape);

  /// Where the caller puts a row's features.
  std::span<float> features(std::size_t row) {
    return {&second_[row * second_stride_ + shape_.width], shape_.features};
  }
  void forward(const Floats& weights, std::size_t rows);
  std::span<float> outputs(std::size_t row) {
    return {&outputs_[row * padded(shape_.outputs)], shape_.outputs};
  }

  /// Once the caller has replaced each output by the loss's derivative with respect to it, this
  /// writes the loss's `gradient`.
  void backward(const Floats& weights, std::size_t rows, Floats& gradient);

  /// The inputs that the second and the last layer had in the forward pass, in padded rows.
  [[nodiscard]] const Floats& second_inputs() const { return first_; }
  [[nodiscard]] const Floats& last_inputs() const { return second_; }

 private:
  /// Takes the `errors` of a layer's outputs back to the hidden units that feed it.
  void pass_back(const Floats& weights, Layer layer, const Floats& errors, std::size_t rows,
                 Floats& earlier);

  NetworkShape shape_;
  std::size_t first_stride_;
  std::size_t second_stride_;
  Floats first_;   ///< Each row has the first layer's units, and a 1 for the bias.
  Floats second_;  ///< Each row has the second layer's units, the features, and a 1.
  Floats outputs_;
  Floats first_errors_;
  Floats second_errors_;
  Floats transpose_;
};

}  // namespace jumpctl::core
