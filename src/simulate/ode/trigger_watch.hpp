// Finds the moment within an integrator's step at which an event's trigger changes.
//
// Looking at the triggers at the step's ends is not enough: one such as X == 200, or 50 < X and
// X < 53, is false again by then. So this watches on which side of each comparison the state lies.
#pragma once

#include "model/problem.hpp"
#include "simulate/ode/stepper.hpp"

namespace jumpctl::core {

class TriggerWatch {
 public:
  /// Watches for a change from the triggers' values at `counts` and the time `since`. `time` is any
  /// within the epoch.
  TriggerWatch(const Problem& problem, DecisionRef decision, double time, State counts,
               double since);

  /// Looks along the step from the time `from` to `state`. If a trigger changes there, this returns
  /// true, and moves `state` back to just after that moment.
  bool find_change(const Stepper& stepper, double from, OdeState& state);

 private:
  /// Each comparison has the sign of its left side less its right, and each trigger its truth.
  struct Side {
    int sign = 0;
    bool is_equality = false;
    friend bool operator==(const Side&, const Side&) = default;
  };

  [[nodiscard]] std::vector<Side> sides_at(State counts, double now) const;
  [[nodiscard]] std::vector<double> as_triggers_see(std::vector<double> y) const;
  [[nodiscard]] OdeState next_crossing(const Stepper& stepper, double from, OdeState end) const;
  [[nodiscard]] Scope scope(State counts) const { return problem_.scope(decision_, counts, time_); }

  const Problem& problem_;
  DecisionRef decision_;
  double time_;
  double since_;
  std::vector<double> start_;
  std::vector<Side> sides_;
};

}  // namespace jumpctl::core
