#include "model/target.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

namespace jumpctl::core {
namespace {

Expression constant_expression(double value) { return {{{.value = value}}, "", {}}; }

/// The result keeps the text and the place of the `original`.
Expression combine(Op op, std::initializer_list<Expression> arguments, const Expression& original) {
  std::vector<Expression::Node> nodes;
  Expression::Node root{.op = op};
  auto* next_argument = root.args.begin();
  for (const Expression& argument : arguments) {
    const std::size_t offset = nodes.size();
    for (Expression::Node node : argument.nodes()) {
      for (std::size_t i = 0; i < arity(node.op); ++i) node.args.at(i) += offset;
      nodes.push_back(node);
    }
    *next_argument++ = nodes.size() - 1;
  }
  nodes.push_back(root);
  return {std::move(nodes), original.text(), original.where()};
}

void check_target(const Problem& problem, const Expression& target) {
  if (target.uses(Op::Time))
    refuse(target.where(), "horizon.until cannot use 't'; for a deadline, give 'end' and 'stages'");
  for (const std::size_t p : target.leaves_under(Op::Parameter, {target.root()})) {
    const auto sets_it = [&](const Control& control) {
      return std::ranges::count(control.sets, p) > 0;
    };
    const auto assigns_it = [&](const Event& event) {
      return std::ranges::any_of(event.assignments, [&](const Assignment& assignment) {
        return !assignment.to_species && assignment.index == p;
      });
    };
    if (p + problem.inputs.size() >= problem.parameters.size() ||
        std::ranges::any_of(problem.controls, sets_it) ||
        std::ranges::any_of(problem.events, assigns_it)) {
      refuse(target.where(), "horizon.until must depend on the state alone, but {} can change",
             quote(problem.parameter_names[p]));
    }
  }
  if (problem.costs.terminal.uses(Op::Time)) {
    refuse(problem.costs.terminal.where(),
           "the terminal cost cannot use 't' with horizon.until; a running cost of 1 counts the "
           "time");
  }
  if (is_at_target(problem, problem.start())) {
    refuse(target.where(), "horizon.until, {}, holds at the start, so there is nothing to decide",
           quote(target.text()));
  }
  if (!target.uses(Op::Variable))
    refuse(target.where(), "horizon.until, {}, reads no species, so it never holds",
           quote(target.text()));
}

/// A path at the target pays this share of its terminal cost at each stage, which is what the
/// discount takes away by waiting. The payments add up to the cost at the first of those stages.
double interest_per_stage(const Horizon& horizon) {
  constexpr double kRounding = 1e-9;
  for (std::size_t stage = 1; stage < horizon.stages(); ++stage) {
    if (std::fabs(horizon.length(stage) - horizon.length(0)) > kRounding * horizon.length(0)) {
      refuse(horizon.where,
             "with 'until', a discount and a terminal cost, the stages must have equal lengths");
    }
  }
  return -std::expm1(-horizon.discount * horizon.length(0));
}

}  // namespace

void stop_at_target(Problem& problem) {
  const Horizon& horizon = problem.horizon;
  if (!horizon.target) return;
  const Expression& target = *horizon.target;
  check_target(problem, target);
  const auto at_target = [&](const Expression& value, Expression& otherwise) {
    if (!value.is_zero() || !otherwise.is_zero())
      otherwise = combine(Op::If, {target, value, otherwise}, otherwise);
  };
  for (Formula& constraint : problem.constraints) {
    Expression& condition = constraint.value;
    if (condition.uses(Op::Variable) || condition.uses(Op::Time))
      condition = combine(Op::Or, {target, condition}, condition);
  }
  for (Event& event : problem.events)
    event.trigger =
        combine(Op::And, {event.trigger, combine(Op::Not, {target}, {})}, event.trigger);
  // Whatever decides at every jump also sees the target at once.
  if (horizon.decides_at_jumps) return;

  for (Reaction& reaction : problem.reactions) at_target({}, reaction.law);
  for (Species& species : problem.species) {
    if (species.derivative) at_target({}, *species.derivative);
  }
  for (Assignment& assignment : problem.impulse) {
    const Expression unchanged({{.op = Op::Variable, .index = assignment.index}}, "", {});
    at_target(unchanged, assignment.value);
  }
  auto& [running, stage, terminal] = problem.costs;
  at_target({}, running);
  const bool pays_interest = horizon.discount > 0 && !terminal.is_zero();
  at_target(
      pays_interest
          ? combine(Op::Multiply, {terminal, constant_expression(interest_per_stage(horizon))}, {})
          : Expression(),
      stage);
  if (horizon.is_infinite() && !terminal.is_zero())
    terminal = combine(Op::If, {target, terminal, Expression()}, terminal);
}

}  // namespace jumpctl::core
