// An integrator takes long steps where the variables are simple, however intricate the rates and
// triggers are that read them. This finds the steps that may have passed over something.
#pragma once

#include "model/problem.hpp"
#include "simulate/ode/stepper.hpp"

namespace jumpctl::core {

class ThresholdWatch {
 public:
  /// Watches the comparisons and kinks that read a variable, and those of triggers that follow the
  /// time. `time` is any within the epoch.
  ThresholdWatch(const Problem& problem, DecisionRef decision, double time);

  /// Whether the last step, from `from` to `to`, crosses at most one threshold, and that once.
  [[nodiscard]] bool resolves(const Stepper& stepper, double from, double to) const;

 private:
  struct Threshold {
    Expression left;
    Expression right;
    bool follows_time;
  };

  void watch(const Expression& expression, bool follows_time, bool is_trigger);

  const Problem& problem_;
  Scope scope_;
  std::vector<Threshold> thresholds_;
};

}  // namespace jumpctl::core
