// The states in which a run ends, which `horizon.until` names.
#pragma once

#include "model/problem.hpp"

namespace jumpctl::core {

inline bool is_at_target(const Problem& problem, State state) {
  const std::optional<Expression>& target = problem.horizon.target;
  return target && target->evaluate(problem.scope(std::nullopt, state, 0)) != 0;
}

/// Rewrites the problem's expressions so that a path at the target stays there, and pays the
/// terminal cost once and nothing else. No method or simulator that works in stages then needs to
/// know of the target. The expressions keep their texts. Throws InputError for a target that
/// depends on more than the state, or that holds at the start.
void stop_at_target(Problem& problem);

}  // namespace jumpctl::core
