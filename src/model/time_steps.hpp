#pragma once

#include "model/expression.hpp"

namespace jumpctl::core {

/// Whether the expression depends on time in steps alone: through comparisons, floors and ceilings
/// of terms that are linear in time and read no state. A short series counts as such a term.
bool acts_in_steps(const Expression& expression);

/// The first time after `scope.time` at which such an expression may change, in any state; or
/// infinity.
double next_step(const Expression& expression, const Scope& scope);

}  // namespace jumpctl::core
