#pragma once

#include "solve/run.hpp"

namespace jumpctl::core {

/// A run on the same ranks and with the same seed, of a changed problem or with other stepping.
class RunVariant {
 public:
  RunVariant(const Run& original, Problem problem, const Stepping& stepping)
      : problem_(std::move(problem)),
        simulator_(problem_, stepping),
        run_{problem_, simulator_, original.comm, original.seed} {}
  RunVariant(const RunVariant&) = delete;
  RunVariant& operator=(const RunVariant&) = delete;
  ~RunVariant() = default;

  [[nodiscard]] const Run& run() const { return run_; }

 private:
  Problem problem_;
  Simulator simulator_;
  Run run_;
};

/// The stepping for a `problem` whose work differs from that of the run's own.
inline Stepping stepping_for(const Run& run, const Problem& problem) {
  Stepping stepping = run.simulator.stepping();
  const Stepping choice = run_trial(problem, run.seed).choice;
  stepping.trial = choice.trial;
  if (stepping.is_automatic) stepping.ssa_steps = choice.ssa_steps;
  return stepping;
}

}  // namespace jumpctl::core
