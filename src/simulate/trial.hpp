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
  SimulatorKind choice = SimulatorKind::Ssa;
  std::optional<std::string> fault;  ///< What cut the trial short.

  [[nodiscard]] double work(SimulatorKind kind) const {
    return kind == SimulatorKind::Ssa ? events : leaping_work;
  }
};

/// The stages cycle through the controls, since no policy is known yet.
Trial run_trial(const Problem& problem, std::uint64_t seed);

}  // namespace jumpctl::core
