#include "solve/temporal_difference/value_gradient.hpp"

#include <algorithm>

namespace jumpctl::core {

ValueGradient::ValueGradient(const ValueShape& shape)
    : shape_(shape),
      transpose_(shape.second().columns * shape.width),
      ramps_(Propagation::kRows * padded(shape.second().rows), 1),
      first_errors_(Propagation::kRows * shape.width),
      second_errors_(Propagation::kRows * shape.second().columns),
      part_(shape.last().end()) {}

void ValueGradient::add_block(const Floats& weights, const float* features,
                              std::span<const float> coefficients) {
  const auto [first, second, last] = shape_.layers();
  const std::size_t rows = coefficients.size();
  const std::size_t width = shape_.width;
  const std::size_t squares = second.columns;
  const Panel ramps{ramps_.data(), rows, width, padded(second.rows)};
  multiply({features, first.rows, 1}, &weights[first.start], first.rows, ramps);
  activate(ramps);
  multiply({ramps.data, ramps.stride, 1}, &weights[second.start], second.rows,
           {second_errors_.data(), rows, squares, squares});

  float* const of_last = &part_[last.start];
  std::fill_n(of_last, squares, 0.0F);
  for (std::size_t row = 0; row < rows; ++row) {
    float* const units = &second_errors_[row * squares];
    const float coefficient = coefficients[row];
    for (std::size_t j = 0; j < squares; ++j) {
      const float scaled = coefficient * units[j];
      of_last[j] += scaled * units[j];
      units[j] = 2 * scaled * weights[last.start + j];
    }
  }
  multiply({ramps.data, 1, ramps.stride}, second_errors_.data(), rows,
           {&part_[second.start], second.rows, squares, squares});
  const Panel errors{first_errors_.data(), rows, width, width};
  multiply({second_errors_.data(), squares, 1}, transpose_.data(), squares, errors);
  scale_by_slopes(errors, ramps.data, ramps.stride);
  multiply({features, 1, first.rows}, errors.data, rows,
           {&part_[first.start], first.rows, width, width});
  std::ranges::transform(total_, part_, total_.begin(), std::plus());
}

const Floats& ValueGradient::operator()(const Floats& weights, std::span<const float> features,
                                        std::span<const float> coefficients) {
  const Layer second = shape_.second();
  for (std::size_t square = 0; square < second.columns; ++square) {
    for (std::size_t ramp = 0; ramp < shape_.width; ++ramp)
      transpose_[square * shape_.width + ramp] = weights[second.at(ramp, square)];
  }
  total_.assign(part_.size(), 0);
  for (std::size_t row = 0; row < coefficients.size(); row += Propagation::kRows) {
    add_block(weights, &features[row * shape_.first().rows],
              coefficients.subspan(row, std::min(Propagation::kRows, coefficients.size() - row)));
  }
  return total_;
}

}  // namespace jumpctl::core
