// Runs a few paths over the horizon, to estimate the work of a trajectory and to choose between the
// SSA and tau-leaping. Steps are counted and not timed, so every rank and machine chooses alike.
#pragma once

#include <optional>
#include <string>

#include "simulate/simulator.hpp"

namespace jumpctl::core {

struct Trial {
  /// Tau-leaping is chosen where it is clearly faster and nothing in the model makes it unsafe.
  /// Otherwise a path leaps only once it has taken far more events than the trial foresaw.
  Stepping choice;
  std::optional<std::string> fault;  ///< What cut the trial short.

  [[nodiscard]] const TrialWork& work() const { return choice.trial.value(); }
};

/// No policy is known yet, so some paths cycle through the controls, and others hold each one.
Trial run_trial(const Problem& problem, std::uint64_t seed);

/// Every control, or evenly spaced ones where there are too many to simulate each on its own.
std::vector<std::size_t> representative_controls(const Problem& problem);

}  // namespace jumpctl::core
