#include "model/laws.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

bool crosses_a_bound(const Problem& problem, const Reaction& reaction, State state) {
  const auto& jump = reaction.equation.jump;
  return std::any_of(jump.begin(), jump.end(), [&](const Molecules& change) {
    const Species& species = problem.species[change.species];
    const double after = state[change.species] + static_cast<double>(change.number);
    return change.number < 0 ? after < species.min : after > species.max;
  });
}

std::string describe_value(double value) {
  return std::isnan(value) ? "not a number" : fmt::format("{:g}", value);
}

double finite_cost(const Problem& problem, std::string_view kind, const Expression& cost,
                   const Scope& scope) {
  const double value = cost.evaluate(scope);
  if (!std::isfinite(value)) {
    refuse(cost.where(), "the {} cost {} is {}{} in the state {}; a cost must be finite", kind,
           quote(cost.text()), describe_value(value),
           cost.uses(Op::Time) ? fmt::format(" at t={:g}", scope.time) : "",
           problem.describe(scope.counts));
  }
  return value;
}

}  // namespace

double size_scaling(const Problem& problem, const Reaction& reaction) {
  return std::pow(problem.size, static_cast<double>(1 - reaction.equation.order()));
}

double propensity_from(const Problem& problem, const Reaction& reaction, State state, double law) {
  if (crosses_a_bound(problem, reaction, state)) return 0;
  double value = law;
  if (reaction.mass_action) {
    value *= size_scaling(problem, reaction);
    for (const auto& [species, number] : reaction.equation.reactants) {
      for (std::int64_t i = 0; i < number; ++i) value *= state[species] - static_cast<double>(i);
    }
  }
  return value;
}

double unchecked_propensity(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                            State state, double time) {
  return propensity_from(problem, reaction, state,
                         reaction.law.evaluate(problem.scope(decision, state, time)));
}

double propensity(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                  State state, double time) {
  const double value = unchecked_propensity(problem, reaction, decision, state, time);
  if (value < 0 || !std::isfinite(value))
    refuse_propensity(problem, reaction, decision, state, time, value);
  return value;
}

double total_propensity(const Problem& problem, DecisionRef decision, State state, double time) {
  double total = 0;
  for (const Reaction& reaction : problem.reactions) {
    total += propensity(problem, reaction, decision, state, time);
    if (std::isinf(total)) refuse_propensity(problem, reaction, decision, state, time, total);
  }
  return total;
}

double slope_of(const Problem& problem, const Species& variable, DecisionRef decision, State state,
                double time) {
  const Expression& slope = variable.slope();
  const double value = slope.evaluate(problem.scope(decision, state, time));
  if (!std::isfinite(value)) {
    refuse(slope.where(), "the derivative of {} is {} at t={:g} in the state {} under {}",
           quote(variable.name), describe_value(value), time, problem.describe(state),
           problem.describe_decision(decision));
  }
  return value;
}

double running_cost(const Problem& problem, DecisionRef decision, State state, double time) {
  return finite_cost(problem, "running", problem.costs.running,
                     problem.scope(decision, state, time));
}

double stage_cost(const Problem& problem, DecisionRef decision, State state, double time) {
  return finite_cost(problem, "stage", problem.costs.stage, problem.scope(decision, state, time));
}

double terminal_cost(const Problem& problem, State state) {
  return finite_cost(problem, "terminal", problem.costs.terminal,
                     problem.scope(std::nullopt, state, problem.horizon.times.back()));
}

void refuse_propensity(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                       State state, double time, double value) {
  refuse(reaction.law.where(),
         "the propensity of {} is {}{} in the state {} under {}; a propensity must be "
         "finite and not negative",
         quote(reaction.equation.text), describe_value(value),
         reaction.follows_time ? fmt::format(" at t={:g}", time) : "", problem.describe(state),
         problem.describe_decision(decision));
}

void check_population_limit(const Problem& problem, State state) {
  for (std::size_t s = 0; s < state.size(); ++s) {
    if (std::fabs(state[s]) <= limits::kCount) continue;
    if (problem.species[s].is_variable()) {
      throw Explosion(fmt::format(
          "{}: the variable {} explodes: its size passed the limit of {:g}; check its derivative",
          problem.species[s].where, quote(problem.species[s].name), limits::kCount));
    }
    throw Explosion(fmt::format(
        "{}: the population of {} explodes: it passed the limit of {:g}; check its rates, or give "
        "it a 'max'",
        problem.species[s].where, quote(problem.species[s].name), limits::kCount));
  }
}

void check_cost_limit(const Problem& problem, double cost) {
  if (std::fabs(cost) <= limits::kCost) return;
  refuse(problem.where, "the costs add up to {}, past the limit of {:g}; scale them down",
         describe_value(cost), limits::kCost);
}

}  // namespace jumpctl::core
