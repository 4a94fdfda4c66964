// Gradient descent is slow along a direction in which a layer's inputs hardly vary. A total that
// the policy holds steady is such a direction, and hidden units that move together make many more.
// So each layer is trained in coordinates in which its inputs are uncorrelated (as in Desjardins et
// al., Natural neural networks, NIPS 2015).
#pragma once

#include "policy/network/network.hpp"

namespace jumpctl::core {

class Whitening {
 public:
  /// `moments` has the mean products of the layer's inputs, in rows of `stride`. No direction is
  /// stretched by more than the inverse root of the `ridge`.
  Whitening(Layer layer, const double* moments, std::size_t stride, double ridge);

  /// These write the layer's part of `to`: a gradient in the white coordinates, and a step in the
  /// plain ones.
  void whiten(const Floats& gradient, Floats& to) const {
    apply({matrix_.data(), 1, layer_.rows}, gradient, to);
  }
  void restore(const Floats& step, Floats& to) const {
    apply({matrix_.data(), layer_.rows, 1}, step, to);
  }

 private:
  void apply(Strided matrix, const Floats& from, Floats& to) const;

  Layer layer_;
  Floats matrix_;  ///< Takes a row of inputs to white ones. It is empty if they are too many.
};

}  // namespace jumpctl::core
