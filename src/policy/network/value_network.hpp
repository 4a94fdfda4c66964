// The value function of a long run, as one network. Its policy needs no second one, since the
// generator tells what each decision does to the value. docs/theory/neural-long-run.md defines it.
#pragma once

#include <array>
#include <cmath>

#include "model/problem.hpp"
#include "policy/network/network.hpp"
#include "policy/network/value_kernel.hpp"

namespace jumpctl::core {

/// A layer of ramps, a layer of squares, and their weighted sum. Far out it is thus piecewise
/// quadratic, like the value of a cost that grows linearly.
struct ValueShape {
  std::size_t species = 0;
  std::size_t width = 0;  ///< The ramps. It is a multiple of `kFloatsPerLine`.

  [[nodiscard]] Layer first() const { return {0, kFeaturesPerSpecies * species + 1, width}; }
  [[nodiscard]] Layer second() const { return {first().end(), width + 1, padded(width / 2)}; }
  [[nodiscard]] Layer last() const { return {second().end(), 1, second().columns}; }
  [[nodiscard]] std::array<Layer, 3> layers() const { return {first(), second(), last()}; }
};

struct ValueNetwork {
  ValueShape shape;
  Floats weights;
  std::vector<double> centres;
  std::vector<double> scales;    ///< A species whose scale is 0 is ignored.
  std::vector<double> ceilings;  ///< The counts past which the network has learnt nothing.
  /// An output y stands for the cost `offset` + `unit` y, since a float cannot hold every cost.
  /// The offset changes no decision, and is 0 if there is a target.
  double offset = 0;
  double unit = 1;
  double guard = 0;   ///< The policy adds this many times the `excess` to the value.
  double margin = 0;  ///< The cost per unit time that an idle option must save.

  [[nodiscard]] bool is_finite() const {
    const auto are_finite = [](const auto& numbers) {
      return std::ranges::all_of(numbers, [](auto number) { return std::isfinite(number); });
    };
    return are_finite(weights) && are_finite(centres) && are_finite(scales) &&
           are_finite(ceilings) && are_finite(std::array{offset, unit, guard, margin});
  }

  /// The count, and two fractions that resolve the first few counts and the first few dozen.
  [[nodiscard]] Features features(std::size_t species, double count) const {
    if (scales[species] == 0) return {};
    const auto x = static_cast<float>(count);
    return {static_cast<float>((count - centres[species]) * scales[species]), 1 / (1 + x) - 0.5F,
            1.4F - 16 / (8 + x)};
  }

  /// This cube outgrows the network, so far out the policy pushes back the counts that are largest.
  [[nodiscard]] double excess(std::size_t species, double count) const {
    const double beyond = std::max(count - ceilings[species], 0.0) * scales[species];
    return beyond * beyond * beyond;
  }
};

}  // namespace jumpctl::core
