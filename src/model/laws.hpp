// What a problem's rates and costs are in one state. This is the definition: the vector kernels are
// tested against it, and come here to explain a fault. Each function throws InputError, naming the
// formula and the state, rather than return a value that cannot be simulated.
#pragma once

#include "model/limits.hpp"
#include "model/problem.hpp"

namespace jumpctl::core {

/// A population has grown past `limits::kCount`, or without bound in a finite time.
class Explosion : public InputError {
 public:
  using InputError::InputError;
};

/// The factor N^(1-m) in the propensity of a mass-action reaction that consumes m molecules.
double size_scaling(const Problem& problem, const Reaction& reaction);

/// The reaction's rate in events per unit time, or 0 if firing would take a count out of bounds.
double propensity(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                  State state, double time);

/// The same for a decision that may never be taken, so this alone returns a faulty value.
double unchecked_propensity(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                            State state, double time);

/// The same, if the reaction's law had the value `law`.
double propensity_from(const Problem& problem, const Reaction& reaction, State state, double law);

/// The sum over all reactions.
double total_propensity(const Problem& problem, DecisionRef decision, State state, double time);

/// A variable's derivative.
double slope_of(const Problem& problem, const Species& variable, DecisionRef decision, State state,
                double time);

/// The costs, not discounted.
double running_cost(const Problem& problem, DecisionRef decision, State state, double time);
double stage_cost(const Problem& problem, DecisionRef decision, State state, double time);
double terminal_cost(const Problem& problem, State state);

[[noreturn]] void refuse_propensity(const Problem& problem, const Reaction& reaction,
                                    DecisionRef decision, State state, double time, double value);

inline bool is_past_limit(State state) {
  return std::ranges::any_of(state, [](double value) { return std::fabs(value) > limits::kCount; });
}

/// Throws Explosion if a population has grown past `limits::kCount`.
void check_population_limit(const Problem& problem, State state);

/// Refuses a sum of costs whose size is past `limits::kCost`.
void check_cost_limit(const Problem& problem, double cost);

}  // namespace jumpctl::core
