#include "model/impulse.hpp"

#include "model/constraints.hpp"

namespace jumpctl::core {

void apply_impulse(const Problem& problem, DecisionRef decision, std::size_t stage,
                   std::span<double> state, const Occasion& occasion) {
  if (problem.impulse.empty()) return;
  thread_local std::vector<double> before;
  before.assign(state.begin(), state.end());
  const double time = decision_time(problem, stage);
  const Scope scope = problem.scope(decision, before, time);
  for (const Assignment& assignment : problem.impulse) {
    const double value = assignment.value.evaluate(scope);
    const std::optional<double> kept =
        admit(problem.species[assignment.index], value, occasion.kind);
    if (!kept) {
      refuse_value(problem, assignment, "the impulse under " + problem.describe_decision(decision),
                   value, before);
    }
    state[assignment.index] = *kept;
  }
  if (!problem.events.empty()) fire_after_move(problem, decision, time, before, state, occasion);
}

std::vector<double> after_impulse(const Problem& problem, DecisionRef decision, std::size_t stage,
                                  State state) {
  std::vector<double> after(state.begin(), state.end());
  apply_impulse(problem, decision, stage, after);
  return after;
}

}  // namespace jumpctl::core
