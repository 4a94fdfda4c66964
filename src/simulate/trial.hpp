// A few paths through the horizon, to learn what simulating a problem takes. Steps are counted and
// not timed, so every rank and every machine comes to the same conclusions.
#pragma once

#include <optional>
#include <string>

#include "simulate/simulator.hpp"

namespace jumpctl::core {

struct Trial {
  double events = 0;        ///< Of one trajectory.
  double leaping_work = 0;  ///< What it takes when leaping, in SSA events.
  /// Leaping, where that is clearly faster and nothing in the model makes it unsafe.
  SimulatorKind choice = SimulatorKind::Ssa;
  std::optional<std::string> fault;  ///< What cut the trial short.

  [[nodiscard]] double work(SimulatorKind kind) const {
    return kind == SimulatorKind::Ssa ? events : leaping_work;
  }
};

/// Takes the controls in turn.
Trial run_trial(const Problem& problem, std::uint64_t seed);

}  // namespace jumpctl::core
