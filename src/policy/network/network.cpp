#include "policy/network/network.hpp"

#include <algorithm>

namespace jumpctl::core {

Propagation::Propagation(const NetworkShape& shape)
    : shape_(shape),
      first_stride_(padded(shape.second().rows)),
      second_stride_(padded(shape.last().rows)),
      first_(kRows * first_stride_, 1),
      second_(kRows * second_stride_, 1),
      outputs_(kRows * padded(shape.outputs)) {}

void Propagation::forward(const Floats& weights, std::size_t rows) {
  const auto apply = [&](const float* inputs, std::size_t stride, Layer layer, Panel to) {
    multiply({inputs, stride, 1}, &weights[layer.start], layer.rows, to);
    return to;
  };
  const std::size_t width = shape_.width;
  const std::size_t outputs = padded(shape_.outputs);
  activate(apply(&second_[width], second_stride_, shape_.first(),
                 {first_.data(), rows, width, first_stride_}));
  activate(apply(first_.data(), first_stride_, shape_.second(),
                 {second_.data(), rows, width, second_stride_}));
  apply(second_.data(), second_stride_, shape_.last(), {outputs_.data(), rows, outputs, outputs});
}

void Propagation::pass_back(const Floats& weights, Layer layer, const Floats& errors,
                            std::size_t rows, Floats& earlier) {
  const std::size_t width = shape_.width;
  transpose_.resize(std::max(transpose_.size(), layer.columns * width));
  for (std::size_t column = 0; column < layer.columns; ++column) {
    for (std::size_t unit = 0; unit < width; ++unit)
      transpose_[column * width + unit] = weights[layer.at(unit, column)];
  }
  earlier.resize(kRows * width);
  multiply({errors.data(), layer.stride(), 1}, transpose_.data(), layer.columns,
           {earlier.data(), rows, width, width});
}

void Propagation::backward(const Floats& weights, std::size_t rows, Floats& gradient) {
  const auto differentiate = [&](const float* inputs, std::size_t stride, Layer layer,
                                 const Floats& errors) {
    multiply({inputs, 1, stride}, errors.data(), rows,
             {&gradient[layer.start], layer.rows, layer.stride(), layer.stride()});
  };
  const std::size_t width = shape_.width;
  differentiate(second_.data(), second_stride_, shape_.last(), outputs_);
  pass_back(weights, shape_.last(), outputs_, rows, second_errors_);
  scale_by_slopes({second_errors_.data(), rows, width, width}, second_.data(), second_stride_);
  differentiate(first_.data(), first_stride_, shape_.second(), second_errors_);
  pass_back(weights, shape_.second(), second_errors_, rows, first_errors_);
  scale_by_slopes({first_errors_.data(), rows, width, width}, first_.data(), first_stride_);
  differentiate(&second_[width], second_stride_, shape_.first(), first_errors_);
}

}  // namespace jumpctl::core
