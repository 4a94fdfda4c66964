// What a problem's constraints mean. This is the definition, which every method obeys.
#pragma once

#include "model/problem.hpp"

namespace jumpctl::core {

/// Two sides of a comparison that differ by less than this share are equal, so that doses of 0.1
/// and 0.2 fit a budget of 0.3.
inline constexpr double kConstraintRounding = 1e-12;

/// How far the comparison `op` is from holding, where its left side exceeds its right by `excess`.
/// It is 0 if the comparison holds. The sides are about as large as `size`.
double violation(Op op, double excess, double size);

/// The same for the condition whose root is at `position`.
double violation(const Expression& condition, std::size_t position, const Scope& scope);

inline bool holds(const Formula& constraint, const Scope& scope) {
  return violation(constraint.value, constraint.value.root(), scope) == 0;
}

/// Whether the decision meets every constraint at the start of the stage.
bool allows(const Problem& problem, DecisionRef decision, std::size_t stage, State state);

/// The time that the constraints see at a stage. An infinite horizon has stages past its cut.
double decision_time(const Problem& problem, std::size_t stage);

/// Throws InputError for a state that the process can reach, and in which nothing is allowed.
[[noreturn]] void refuse_dead_end(const Problem& problem, std::size_t stage, State state);

}  // namespace jumpctl::core
