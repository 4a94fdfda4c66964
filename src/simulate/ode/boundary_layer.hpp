// Where a rate jumps with the state, the solution may slide along the jump, pushed toward it from
// both sides. No step then meets a tolerance. Spreading each jump over a thin boundary layer makes
// the system merely stiff, and as the layer thins its solution tends to that of Filippov
// (Differential Equations with Discontinuous Righthand Sides, 1988).
#pragma once

#include <algorithm>

#include "model/expression.hpp"

namespace jumpctl::core {

struct BoundaryLayer {
  double relative_width = 0;
  std::vector<double>
      scales;  ///< For each species, the size that a smaller count is taken to have.

  [[nodiscard]] double width_at(std::size_t species, double count) const {
    return relative_width * std::max(std::fabs(count), scales[species]);
  }
};

/// Whether the expression reads a count, and has an operation that can jump.
bool may_jump_with_state(const Expression& expression);

/// Evaluates with each comparison, floor and ceiling turned into a ramp, which the counts cross
/// with the `layer`. Outside the ramps the value is the plain one.
double evaluate_smoothly(const Expression& expression, const Scope& scope,
                         const BoundaryLayer& layer);

}  // namespace jumpctl::core
