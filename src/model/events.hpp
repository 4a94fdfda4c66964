// What events do to a state, by the rules of SBML Level 3 for events without delay.
#pragma once

#include "model/problem.hpp"

namespace jumpctl::core {

/// What an event may make of a count.
enum class Counts : std::uint8_t {
  Whole,    ///< Anything else throws InputError.
  Real,     ///< For the ODE.
  Ignored,  ///< Only parameters are set.
};

bool any_trigger_differs(const Problem& problem, const Scope& before, const Scope& after);

/// Fires, in their order, the events whose triggers were false `before` and are true now, and then
/// those that they trigger. A count is kept within its species' bounds.
void fire_events(const Problem& problem, const Scope& before, std::span<double> counts,
                 std::vector<double>& parameters, double time, Counts kind);

/// Fires the events that a path triggers by moving from the state `before` to `state`.
void fire_after_move(const Problem& problem, DecisionRef decision, double time, State before,
                     std::span<double> state, Counts kind = Counts::Whole);

/// Fires the events that a path triggers by passing into `epoch` from the one before.
void fire_on_entering(const Problem& problem, std::optional<DecisionRef> decision,
                      std::size_t epoch, std::span<double> state, Counts kind = Counts::Whole);

}  // namespace jumpctl::core
