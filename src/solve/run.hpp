// What every phase of a run works with.
#pragma once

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

}  // namespace jumpctl::core
