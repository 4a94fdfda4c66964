// What events do to a state, by the rules of SBML Level 3 for events without delay.
#pragma once

#include <functional>

#include "model/problem.hpp"

namespace jumpctl::core {

/// What an event may make of a count.
enum class Counts : std::uint8_t {
  Whole,    ///< Anything else throws InputError.
  Real,     ///< For the ODE.
  Ignored,  ///< Only parameters are set.
};

/// The circumstances in which events fire.
struct Occasion {
  /// The times at the two ends of a move.
  struct Lapse {
    double from = 0;
    double to = 0;
  };

  Counts kind = Counts::Whole;
  /// Events that follow the time read this. The time of a scope only has to name its epoch.
  std::optional<Lapse> lapse;
  /// Picks one of so many events of equal priority. Without it, such a tie is refused.
  std::function<std::size_t(std::size_t count)> draw;
};

/// Returns the value within the species' bounds, or nothing if the species cannot take it.
std::optional<double> admit(const Species& species, double value, Counts kind);
/// Explains a value that was not admitted. `subject` is what made the assignment.
[[noreturn]] void refuse_value(const Problem& problem, const Assignment& assignment,
                               std::string_view subject, double value, State state);

bool any_trigger_differs(const Problem& problem, const Scope& before, const Scope& after,
                         std::optional<Occasion::Lapse> lapse);

/// Fires, by their priorities and else in their order, the events whose triggers were false
/// `before` and are true now, and then those that they trigger.
void fire_events(const Problem& problem, const Scope& before, std::span<double> counts,
                 std::vector<double>& parameters, double time, const Occasion& occasion);

/// Fires the events that a path triggers by moving from the state `before` to `state`.
void fire_after_move(const Problem& problem, DecisionRef decision, double time, State before,
                     std::span<double> state, const Occasion& occasion = {});

/// Fires the events that a path triggers by passing into `epoch` from the one before.
void fire_on_entering(const Problem& problem, std::optional<DecisionRef> decision,
                      std::size_t epoch, std::span<double> state, Occasion occasion = {});

/// Writes where a reaction takes `state`, with the events that it triggers.
void successor_state(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                     State state, double time, std::vector<double>& target);

}  // namespace jumpctl::core
