// Runs a few paths over the horizon, to estimate the work of a trajectory and to choose between the
// SSA and tau-leaping. Steps are counted and not timed, so every rank and machine chooses alike.
#pragma once

#include <optional>
#include <string>

#include "simulate/simulator.hpp"

namespace jumpctl::core {

struct Trial {
  double events = 0;        ///< The mean number in one trajectory.
  double leaping_work = 0;  ///< Its work under tau-leaping, in SSA events.
  /// Tau-leaping is chosen where it is clearly faster and nothing in the model makes it unsafe.
  /// Otherwise a path leaps only once it has taken far more events than the trial foresaw.
  Stepping choice;
  std::optional<std::string> fault;  ///< What cut the trial short.
  bool has_explosion = false;

  [[nodiscard]] double work(SimulatorKind kind) const {
    return kind == SimulatorKind::Ssa ? events : leaping_work;
  }
};

/// No policy is known yet, so some paths cycle through the controls, and others hold each one.
Trial run_trial(const Problem& problem, std::uint64_t seed);

/// Every control, or evenly spaced ones where there are too many to simulate each on its own.
std::vector<std::size_t> representative_controls(const Problem& problem);

}  // namespace jumpctl::core
