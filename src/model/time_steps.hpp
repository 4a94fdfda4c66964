#pragma once

#include "model/expression.hpp"

namespace jumpctl::core {

/// The first time after `scope.time` at which the expression may change, in any state; or infinity.
/// Throws InputError unless it depends on time in steps alone: through comparisons, floors and
/// ceilings of terms that are linear in time and read no species.
double next_step(const Expression& expression, const Scope& scope);

}  // namespace jumpctl::core
