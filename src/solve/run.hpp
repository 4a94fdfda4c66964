// What every phase of a run works with.
#pragma once

#include <algorithm>
#include <cstdint>

#include "model/problem.hpp"
#include "parallel/communicator.hpp"
#include "simulate/trial.hpp"

namespace jumpctl::core {

struct Run {
  const Problem& problem;
  const Simulator& simulator;
  Communicator& comm;
  std::uint64_t seed = 0;

  [[nodiscard]] std::size_t species() const { return problem.species.size(); }
  /// The listed decisions, which the methods that go through them all call controls.
  [[nodiscard]] std::size_t controls() const { return problem.decisions.size(); }
  [[nodiscard]] std::size_t stages() const { return problem.horizon.stages(); }
  [[nodiscard]] double effort() const { return problem.settings.solver.effort; }
  [[nodiscard]] Progress& progress() const { return comm.progress(); }
};

/// Past this work for one trajectory, in SSA events, even a few thousand take a minute.
inline constexpr double kMaxPathWork = 2e6;

inline TrialWork trial_of(const Run& run) {
  const std::optional<TrialWork>& kept = run.simulator.stepping().trial;
  return kept ? *kept : run_trial(run.problem, run.seed).work();
}

/// The work of one whole trajectory, in SSA events.
inline double path_work(const Run& run) { return trial_of(run).under(run.simulator.kind()); }

/// About how many core seconds one path takes through one stage. Budgets rest on this count, and
/// never on a clock, so that results repeat.
inline double stage_price(const Run& run) {
  // In nanoseconds: the random numbers of an event, and setting up a path and each of its rows.
  constexpr double kMinPerEvent = 6;
  constexpr double kPerPath = 200;
  constexpr double kPerRow = 10;
  const double events = path_work(run) / static_cast<double>(run.stages());
  const auto rows = static_cast<double>(run.species() + run.problem.inputs.size());
  return 1e-9 *
         (events * std::max(run.simulator.event_price(), kMinPerEvent) + kPerPath + kPerRow * rows);
}

inline double path_price(const Run& run) {
  return stage_price(run) * static_cast<double>(run.stages());
}

}  // namespace jumpctl::core
