#include "model/constraints.hpp"

#include <algorithm>
#include <cmath>

namespace jumpctl::core {

double violation(Op op, double excess, double size) {
  // A strict comparison that just fails is broken by a little, which a search can still remove.
  constexpr double kBarely = 1e-6;
  if (!std::isfinite(excess)) return calculate(op, excess, 0) != 0 ? 0 : 1;
  if (std::fabs(excess) <= kConstraintRounding * size) excess = 0;
  if (calculate(op, excess, 0) != 0) return 0;
  return std::fabs(excess) + (op == Op::Less || op == Op::NotEqual ? kBarely : 0);
}

double violation(const Expression& condition, std::size_t position, const Scope& scope) {
  const Expression::Node& node = condition.nodes()[position];
  const auto part = [&](std::size_t i) { return violation(condition, node.args.at(i), scope); };
  if (node.op == Op::And) return part(0) + part(1);
  if (node.op == Op::Or) return std::min(part(0), part(1));
  if (!compares(node.op)) return std::fabs(condition.evaluate(position, scope)) > 0 ? 0 : 1;
  const double left = condition.evaluate(node.args[0], scope);
  const double right = condition.evaluate(node.args[1], scope);
  return violation(node.op, left - right, std::max(std::fabs(left), std::fabs(right)));
}

double decision_time(const Problem& problem, std::size_t stage) {
  const std::vector<double>& times = problem.horizon.times;
  return times.empty() ? 0 : times[std::min(stage, times.size() - 1)];
}

bool allows(const Problem& problem, DecisionRef decision, std::size_t stage, State state) {
  if (problem.constraints.empty()) return true;
  const Scope scope = problem.scope(decision, state, decision_time(problem, stage));
  return std::ranges::all_of(problem.constraints,
                             [&](const Formula& constraint) { return holds(constraint, scope); });
}

void refuse_dead_end(const Problem& problem, std::size_t stage, State state) {
  // The constraint that the most listed decisions break is the likeliest to be at fault.
  const auto breakers = [&](const Formula& constraint) {
    return std::ranges::count_if(problem.decisions, [&](const Decision& decision) {
      return !holds(constraint, problem.scope(decision, state, decision_time(problem, stage)));
    });
  };
  const Formula& culprit = *std::ranges::max_element(problem.constraints, {}, breakers);
  refuse(culprit.value.where(), "no decision meets the constraint {}{} in the state {}{}",
         quote(culprit.name), problem.constraints.size() > 1 ? " and the others together" : "",
         problem.describe(state),
         problem.horizon.is_infinite() ? "" : fmt::format(" at stage {}", stage));
}

}  // namespace jumpctl::core
