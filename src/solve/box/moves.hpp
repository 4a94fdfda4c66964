// The moves that the process can make from a state: its reactions, and its timed events.
#pragma once

#include <vector>

#include "model/constraints.hpp"
#include "model/events.hpp"
#include "model/laws.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {

/// Writes where a reaction takes `state`, with the events that it triggers.
inline void successor_state(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                            State state, double time, std::vector<double>& target) {
  target.assign(state.begin(), state.end());
  for (const auto& [species, change] : reaction.equation.jump)
    target[species] += static_cast<double>(change);
  if (!problem.events.empty()) fire_after_move(problem, decision, time, state, target);
}

class Moves {
 public:
  explicit Moves(const Problem& problem)
      : problem_(problem), intervals_(all_sub_intervals(problem)) {}

  /// Calls `visit(control, firings, target)` for every move from `state`, under every control and
  /// in every epoch. `firings` is how often a path that stayed in `state` would make the move.
  /// Throws InputError if a rate or a cost is at fault there.
  template <typename Visit>
  void for_each(State state, const Visit& visit) {
    terminal_cost(problem_, state);
    for (std::size_t control = 0; control < problem_.decisions.size(); ++control) {
      if (allows(problem_, control, 0, state))
        stage_cost(problem_, control, state, problem_.horizon.times.front());
      for (const SubInterval& interval : intervals_) {
        if (interval.enters) {
          target_.assign(state.begin(), state.end());
          fire_on_entering(problem_, control, interval.epoch, target_);
          visit(control, 1.0, target_);
        }
        if (interval.to > interval.from) for_each_reaction(state, control, interval, visit);
      }
    }
  }

 private:
  template <typename Visit>
  void for_each_reaction(State state, std::size_t control, const SubInterval& interval,
                         const Visit& visit) {
    running_cost(problem_, control, state, (interval.from + interval.to) / 2);
    for (const Reaction& reaction : problem_.reactions) {
      const double rate = propensity(problem_, reaction, control, state, interval.time);
      if (rate == 0) continue;
      successor_state(problem_, reaction, control, state, interval.time, target_);
      visit(control, rate * (interval.to - interval.from), target_);
    }
  }

  const Problem& problem_;
  std::vector<SubInterval> intervals_;
  std::vector<double> target_;
};

}  // namespace jumpctl::core
