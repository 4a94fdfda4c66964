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
  const auto size = static_cast<Row>(problem.species.size());
  const Bindings bindings{.time = size,
                          .constants = scope_,
                          .frozen_time = problem.follows_time ? std::nullopt : std::optional(time),
                          .counts = problem.counts(),
                          .first_series = size + 1};
  Graph graph;
  std::vector<NodeId> laws;
  for (const Reaction& reaction : problem.reactions) {
    laws.push_back(lower(graph, reaction.law, bindings, Rounding::Relative));
    size_scalings_.push_back(reaction.mass_action ? size_scaling(problem, reaction) : 1);
    may_jump_.push_back(may_jump_with_state(reaction.law));
  }
  for (const Species& variable : problem.variables()) {
    laws.push_back(lower(graph, variable.slope(), bindings, Rounding::Relative));
    may_jump_.push_back(may_jump_with_state(variable.slope()));
  }
  laws_ = ScalarProgram(graph, laws);
}

void VectorField::run_laws(State state, double time, Workspace& work) const {
  work.time = time;
  work.is_held_at_bound = false;
  if (!problem_.follows_time) return laws_.run(state, work.registers);
  *std::ranges::copy(state, work.arguments.begin()).out = time;
  laws_.run(work.arguments, work.registers);
}

// A count that moves fast would cross a thin layer within the rounding of the time. So a species'
// scale is the molecules that pass through it in the duration, between one molecule and N.
VectorField::Workspace VectorField::make_workspace(State state, double time, double width,
                                                   double duration) const {
  Workspace work{laws_.make_registers(), {width, small_sizes(problem_)}};
  if (problem_.follows_time) {
    work.arguments = series_rows(problem_.series, time);
    work.arguments.insert(work.arguments.begin(), state.size() + 1, 0);
  }
  run_laws(state, time, work);
  std::vector<double> throughput(state.size());
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double events = flux(r, state, work) * duration;
    for (const auto& [species, change] : problem_.reactions[r].equation.jump)
      throughput[species] += std::fabs(events * static_cast<double>(change));
  }
  for (std::size_t s = 0; s < state.size(); ++s)
    work.layer.scales[s] = std::max(work.layer.scales[s], std::min(problem_.size, throughput[s]));
  return work;
}

void VectorField::drift(State state, double time, Workspace& work, std::span<double> slope) const {
  run_laws(state, time, work);
  std::fill(slope.begin(), slope.end(), 0);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double events = flux(r, state, work);
    for (const auto& [species, change] : problem_.reactions[r].equation.jump)
      slope[species] += events * static_cast<double>(change);
  }
  for (std::size_t root = may_jump_.size(), s = state.size(); root-- > problem_.reactions.size();) {
    --s;
    slope[s] =
        work.smooths_jumps && may_jump_[root]
            ? evaluate_smoothly(problem_.species[s].slope(), scope_.at(state, time), work.layer)
            : laws_.result(root, work.registers);
  }
}

double VectorField::running_cost(State state, double time, const Workspace& work) const {
  const Scope now = scope_.at(state, time);
  const Expression& cost = problem_.costs.running;
  // A count that a bound holds never quite gets there, so a sharp cost would not see it arrive.
  return (work.smooths_jumps || work.is_held_at_bound) && cost_may_jump_
             ? evaluate_smoothly(cost, now, work.layer)
             : cost.evaluate(now);
}

// A reaction stops at a bound, which would make the slope discontinuous. So whatever is left of its
// rate there fades out over the layer. A rate that vanishes by itself is not touched.
double VectorField::flux(std::size_t index, State state, Workspace& work) const {
  const Reaction& reaction = problem_.reactions[index];
  const double law = work.smooths_jumps && may_jump_[index]
                         ? evaluate_smoothly(reaction.law, scope_.at(state, work.time), work.layer)
                         : laws_.result(index, work.registers);
  double value = size_scalings_[index];
  for (const auto& [s, change] : reaction.equation.jump) {
    const double bound = change < 0 ? problem_.species[s].min : problem_.species[s].max;
    const double room = std::fabs(state[s] - bound);
    if (room == 0) return 0;
    const double width = work.layer.width_at(s, state[s]);
    if (room >= width) continue;
    const double share = share_left_at_bound(index, state, s, bound, law, work);
    value *= 1 - (1 - room / width) * share;
    work.is_held_at_bound = work.is_held_at_bound || share > 0.5;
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
  const double left =
      work.smooths_jumps && may_jump_[index]
          ? evaluate_smoothly(reaction.law, scope_.at(at_bound, work.time), work.layer)
          : reaction.law.evaluate(scope_.at(at_bound, work.time));
  const double share = std::fabs(left / law);
  return share < 1 ? share : 1;  // A law that has no value at the bound fades out whole.
}

// A law such as X (X - 1) is sound at every whole count and dips below zero between two, so a
// negative flux is a fault only if the propensity is negative at the nearest whole counts too.
void VectorField::check_rates(State state, double time, Workspace& work) const {
  run_laws(state, time, work);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const Reaction& reaction = problem_.reactions[r];
    const double value = flux(r, state, work);
    if (!std::isfinite(value)) refuse_propensity(problem_, reaction, decision_, state, time, value);
    if (value >= 0) continue;
    // A variable that decays to 0 may likewise dip below it, by the integrator's error.
    std::vector<double> nearest = nearest_counts(problem_, state);
    for (std::size_t s = problem_.counts(); s < state.size(); ++s) {
      if (std::fabs(state[s]) < work.layer.width_at(s, 0)) nearest[s] = 0;
    }
    propensity(problem_, reaction, decision_, nearest, time);
  }
  for (std::size_t root = problem_.reactions.size();
       const Species& variable : problem_.variables()) {
    if (!std::isfinite(laws_.result(root++, work.registers)))
      slope_of(problem_, variable, decision_, state, time);
  }
}

std::vector<double> nearest_counts(const Problem& problem, State state) {
  std::vector<double> counts(state.begin(), state.end());
  for (double& count : std::span(counts).first(problem.counts())) count = std::round(count);
  return counts;
}

// What starts at 0 is taken to be no larger than the smallest start.
std::vector<double> small_sizes(const Problem& problem) {
  std::vector<double> sizes;
  sizes.reserve(problem.species.size());
  for (const Species& species : problem.species)
    sizes.push_back(std::min(std::fabs(species.unrounded.value_or(species.start)), 1.0));
  // A start that is this much smaller than the largest stands for none.
  constexpr double kTraceShare = 1e-12;
  const double trace = kTraceShare * std::ranges::max(sizes);
  double smallest = 1;
  for (const double size : sizes) smallest = size > trace ? std::min(smallest, size) : smallest;
  std::ranges::replace_if(
      sizes, [&](double size) { return size <= trace; }, smallest);
  return sizes;
}

}  // namespace jumpctl::core
