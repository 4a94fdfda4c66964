#include "simulate/ode/vector_field.hpp"

#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "simulate/ode/boundary_layer.hpp"

namespace jumpctl::core {

VectorField::VectorField(const Problem& problem, double layer) : problem_(problem), layer_(layer) {
  for (const Reaction& reaction : problem.reactions) {
    size_scalings_.push_back(reaction.mass_action ? size_scaling(problem, reaction) : 1);
    may_jump_.push_back(may_jump_with_state(reaction.law));
    has_jumps_ = has_jumps_ || may_jump_.back();
  }
}

void VectorField::drift(const Scope& scope, std::span<double> slope, Jumps jumps) const {
  std::fill(slope.begin(), slope.end(), 0);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double events = flux(r, scope, jumps);
    for (const auto& [species, change] : problem_.reactions[r].equation.jump)
      slope[species] += events * static_cast<double>(change);
  }
}

double VectorField::evaluate(const Expression& expression, const Scope& scope, Jumps jumps) const {
  return jumps == Jumps::Sharp ? expression.evaluate(scope)
                               : evaluate_smoothly(expression, scope, layer_);
}

double VectorField::flux(std::size_t index, const Scope& scope, Jumps jumps) const {
  const Reaction& reaction = problem_.reactions[index];
  double value = size_scalings_[index];
  for (const auto& [s, change] : reaction.equation.jump) {
    const Species& species = problem_.species[s];
    const double bound = change < 0 ? species.min : species.max;
    const double room = std::fabs(scope.counts[s] - bound);
    if (room == 0) return 0;
    const bool fades_by_itself = bound == 0 && reaction.mass_action;
    if (bound < kInfinity && !fades_by_itself)
      value *= std::min(1.0, room / (layer_ * std::max(bound, problem_.size)));
  }
  if (reaction.mass_action) {
    for (const auto& [s, number] : reaction.equation.reactants) {
      for (std::int64_t i = 0; i < number; ++i) value *= scope.counts[s];
    }
  }
  return value * evaluate(reaction.law, scope, may_jump_[index] ? jumps : Jumps::Sharp);
}

// A law such as X (X - 1) is sound at every whole count and dips below zero between two, so a
// negative flux is a fault only if the propensity is negative at the nearest whole counts too.
void VectorField::check_rates(std::size_t control, State state, double time) const {
  const Scope scope = problem_.scope(control, state, time);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double value = flux(r, scope, Jumps::Sharp);
    if (!std::isfinite(value))
      refuse_propensity(problem_, problem_.reactions[r], control, state, value);
    if (value < 0)
      propensity(problem_, problem_.reactions[r], control, nearest_counts(state), time);
  }
}

std::vector<double> nearest_counts(State state) {
  std::vector<double> counts(state.size());
  std::transform(state.begin(), state.end(), counts.begin(),
                 [](double count) { return std::round(count); });
  return counts;
}

}  // namespace jumpctl::core
