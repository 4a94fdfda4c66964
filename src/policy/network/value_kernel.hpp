// The vector kernels that take a value network from one state to the states one jump away. As in
// dense_kernel.hpp, the bits are the same for every vector width.
#pragma once

#include <array>

#include "policy/network/dense_kernel.hpp"

namespace jumpctl::core {

inline constexpr std::size_t kFeaturesPerSpecies = 3;
using Features = std::array<float, kFeaturesPerSpecies>;

/// What a jump does to the features of one species.
struct Shift {
  const float* weights = nullptr;  ///< The first layer's rows for those features.
  Features change{};
};

/// A jump changes few species, so the first layer's sums after it follow from the `sums` before.
struct Successor {
  const float* sums;
  std::span<const Shift> shifts;
};

/// Writes the first layer's units for each successor into a row of `units`.
void activate_successors(std::span<const Successor> successors, Panel units);

/// Applies the `shifts` to `sums` in place.
void shift_sums(std::span<const Shift> shifts, std::span<float> sums);

/// Writes for each row the sum of its squares, each times its column's weight.
void weigh_squares(Panel rows, const float* weights, float* totals);

}  // namespace jumpctl::core
