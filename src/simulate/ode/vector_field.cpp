#include "simulate/ode/vector_field.hpp"

#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "simulate/ode/boundary_layer.hpp"
#include "simulate/vm/lowering.hpp"

namespace jumpctl::core {

VectorField::VectorField(const Problem& problem, std::size_t control, double time, double layer)
    : problem_(problem),
      control_(control),
      scope_(problem.scope(control, {}, time)),
      layer_(layer) {
  const Bindings bindings{
      .parameters = scope_.parameters, .size = problem.size, .frozen_time = time};
  Graph graph;
  std::vector<NodeId> laws;
  for (const Reaction& reaction : problem.reactions) {
    laws.push_back(lower(graph, reaction.law, bindings, Rounding::Relative));
    size_scalings_.push_back(reaction.mass_action ? size_scaling(problem, reaction) : 1);
    may_jump_.push_back(may_jump_with_state(reaction.law));
    has_jumps_ = has_jumps_ || may_jump_.back();
  }
  laws_ = ScalarProgram(graph, laws);
}

void VectorField::drift(State state, Jumps jumps, std::span<double> registers,
                        std::span<double> slope) const {
  const Scope scope{state, scope_.parameters, scope_.size, scope_.time};
  laws_.run(state, registers);
  std::fill(slope.begin(), slope.end(), 0);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const Reaction& reaction = problem_.reactions[r];
    const double law = jumps == Jumps::Smoothed && may_jump_[r]
                           ? evaluate_smoothly(reaction.law, scope, layer_)
                           : laws_.result(r, registers);
    const double events = flux(r, state, law);
    for (const auto& [species, change] : reaction.equation.jump)
      slope[species] += events * static_cast<double>(change);
  }
}

double VectorField::running_cost(State state, double time, Jumps jumps) const {
  const Scope scope{state, scope_.parameters, scope_.size, time};
  const Expression& cost = problem_.costs.running;
  return jumps == Jumps::Sharp ? cost.evaluate(scope) : evaluate_smoothly(cost, scope, layer_);
}

double VectorField::flux(std::size_t index, State state, double law) const {
  const Reaction& reaction = problem_.reactions[index];
  double value = size_scalings_[index];
  for (const auto& [s, change] : reaction.equation.jump) {
    const Species& species = problem_.species[s];
    const double bound = change < 0 ? species.min : species.max;
    const double room = std::fabs(state[s] - bound);
    if (room == 0) return 0;
    const bool fades_by_itself = bound == 0 && reaction.mass_action;
    if (bound < kInfinity && !fades_by_itself)
      value *= std::min(1.0, room / (layer_ * std::max(bound, problem_.size)));
  }
  if (reaction.mass_action) {
    for (const auto& [s, number] : reaction.equation.reactants) {
      for (std::int64_t i = 0; i < number; ++i) value *= state[s];
    }
  }
  return value * law;
}

// A law such as X (X - 1) is sound at every whole count and dips below zero between two, so a
// negative flux is a fault only if the propensity is negative at the nearest whole counts too.
void VectorField::check_rates(State state, std::span<double> registers) const {
  laws_.run(state, registers);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const Reaction& reaction = problem_.reactions[r];
    const double value = flux(r, state, laws_.result(r, registers));
    if (!std::isfinite(value)) refuse_propensity(problem_, reaction, control_, state, value);
    if (value < 0) propensity(problem_, reaction, control_, nearest_counts(state), scope_.time);
  }
}

std::vector<double> nearest_counts(State state) {
  std::vector<double> counts(state.size());
  std::transform(state.begin(), state.end(), counts.begin(),
                 [](double count) { return std::round(count); });
  return counts;
}

}  // namespace jumpctl::core
