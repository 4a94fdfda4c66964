#include "simulate/ode/vector_field.hpp"

#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "simulate/vm/lowering.hpp"

namespace jumpctl::core {

VectorField::VectorField(const Problem& problem, DecisionRef decision, double time)
    : problem_(problem),
      decision_(decision),
      scope_(problem.scope(decision, {}, time)),
      cost_may_jump_(may_jump_with_state(problem.costs.running)) {
  const Bindings bindings{.constants = scope_, .frozen_time = time};
  Graph graph;
  std::vector<NodeId> laws;
  for (const Reaction& reaction : problem.reactions) {
    laws.push_back(lower(graph, reaction.law, bindings, Rounding::Relative));
    size_scalings_.push_back(reaction.mass_action ? size_scaling(problem, reaction) : 1);
    may_jump_.push_back(may_jump_with_state(reaction.law));
  }
  laws_ = ScalarProgram(graph, laws);
}

// A count that moves fast would cross a thin layer within the rounding of the time. So a species'
// scale is the molecules that pass through it in the duration, between one molecule and N.
VectorField::Workspace VectorField::make_workspace(State state, double width,
                                                   double duration) const {
  Workspace work{laws_.make_registers(), {width, std::vector<double>(state.size(), 1)}};
  laws_.run(state, work.registers);
  std::vector<double> throughput(state.size());
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double events = flux(r, state, work) * duration;
    for (const auto& [species, change] : problem_.reactions[r].equation.jump)
      throughput[species] += std::fabs(events * static_cast<double>(change));
  }
  for (std::size_t s = 0; s < state.size(); ++s)
    work.layer.scales[s] = std::max(1.0, std::min(problem_.size, throughput[s]));
  return work;
}

void VectorField::drift(State state, Workspace& work, std::span<double> slope) const {
  laws_.run(state, work.registers);
  std::fill(slope.begin(), slope.end(), 0);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double events = flux(r, state, work);
    for (const auto& [species, change] : problem_.reactions[r].equation.jump)
      slope[species] += events * static_cast<double>(change);
  }
}

double VectorField::running_cost(State state, double time, const Workspace& work) const {
  const Scope now = scope_.at(state, time);
  const Expression& cost = problem_.costs.running;
  return work.smooths_jumps && cost_may_jump_ ? evaluate_smoothly(cost, now, work.layer)
                                              : cost.evaluate(now);
}

// A reaction stops at a bound, which would make the slope discontinuous. So whatever is left of its
// rate there fades out over the layer. A rate that vanishes by itself is not touched.
double VectorField::flux(std::size_t index, State state, Workspace& work) const {
  const Reaction& reaction = problem_.reactions[index];
  const double law = work.smooths_jumps && may_jump_[index]
                         ? evaluate_smoothly(reaction.law, scope(state), work.layer)
                         : laws_.result(index, work.registers);
  double value = size_scalings_[index];
  for (const auto& [s, change] : reaction.equation.jump) {
    const double bound = change < 0 ? problem_.species[s].min : problem_.species[s].max;
    const double room = std::fabs(state[s] - bound);
    if (room == 0) return 0;
    if (const double width = work.layer.width_at(s, state[s]); room < width)
      value *= 1 - (1 - room / width) * share_left_at_bound(index, state, s, bound, law, work);
  }
  if (reaction.mass_action) {
    for (const auto& [s, number] : reaction.equation.reactants) {
      for (std::int64_t i = 0; i < number; ++i) value *= state[s];
    }
  }
  return value * law;
}

double VectorField::share_left_at_bound(std::size_t index, State state, std::size_t species,
                                        double bound, double law, Workspace& work) const {
  const Reaction& reaction = problem_.reactions[index];
  if (law == 0 || (reaction.mass_action && bound == 0)) return 0;
  std::vector<double>& at_bound = work.moved_state;
  at_bound.assign(state.begin(), state.end());
  at_bound[species] = bound;
  const double left = work.smooths_jumps && may_jump_[index]
                          ? evaluate_smoothly(reaction.law, scope(at_bound), work.layer)
                          : reaction.law.evaluate(scope(at_bound));
  const double share = std::fabs(left / law);
  return share < 1 ? share : 1;  // A law that has no value at the bound fades out whole.
}

// A law such as X (X - 1) is sound at every whole count and dips below zero between two, so a
// negative flux is a fault only if the propensity is negative at the nearest whole counts too.
void VectorField::check_rates(State state, Workspace& work) const {
  laws_.run(state, work.registers);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const Reaction& reaction = problem_.reactions[r];
    const double value = flux(r, state, work);
    if (!std::isfinite(value)) refuse_propensity(problem_, reaction, decision_, state, value);
    if (value < 0) propensity(problem_, reaction, decision_, nearest_counts(state), scope_.time);
  }
}

std::vector<double> nearest_counts(State state) {
  std::vector<double> counts(state.size());
  std::transform(state.begin(), state.end(), counts.begin(),
                 [](double count) { return std::round(count); });
  return counts;
}

}  // namespace jumpctl::core
