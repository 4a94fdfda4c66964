// The moves that the process can make from a state: its reactions, timed events and impulses.
#pragma once

#include <vector>

#include "model/constraints.hpp"
#include "model/impulse.hpp"
#include "model/laws.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {

/// About the reaction's mean rate over the `interval`. It is 0 only if the rate is 0 throughout.
double typical_propensity(const Problem& problem, const Reaction& reaction, std::size_t control,
                          State state, const SubInterval& interval);

class Moves {
 public:
  explicit Moves(const Problem& problem);

  /// Calls `visit(control, firings, target)` for every move from `state`, under every control and
  /// in every epoch. `firings` is how often a path that stayed in `state` would make the move.
  /// Throws InputError if a rate or a cost is at fault there.
  template <typename Visit>
  void for_each(State state, const Visit& visit) {
    terminal_cost(problem_, state);
    for (std::size_t control = 0; control < problem_.decisions.size(); ++control) {
      if (allows(problem_, control, 0, state))
        stage_cost(problem_, control, state, problem_.horizon.times.front());
      for (std::size_t stage = 0; stage < impulse_stages_; ++stage) {
        if (!allows(problem_, control, stage, state)) continue;
        visit(control, impulses_per_stage_, after_impulse(problem_, control, stage, state));
      }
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
      const double rate = typical_propensity(problem_, reaction, control, state, interval);
      if (rate == 0) continue;
      successor_state(problem_, reaction, control, state, interval.time, target_);
      visit(control, rate * (interval.to - interval.from), target_);
    }
  }

  const Problem& problem_;
  std::vector<SubInterval> intervals_;
  std::size_t impulse_stages_ = 0;  ///< The first stage stands for all, if they are alike.
  double impulses_per_stage_ = 1;
  std::vector<double> target_;
};

/// Whether the constraints and the impulse are the same at every stage.
bool has_stages_alike(const Problem& problem);

}  // namespace jumpctl::core
