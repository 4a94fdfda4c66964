#include "solve/estimates.hpp"

#include <algorithm>
#include <cmath>

#include "solve/sampled/q_sampling.hpp"

namespace jumpctl::core {
namespace {

/// The program and its libraries.
constexpr double kBaseBytes = 25e6;

double table_bytes(const Run& run, double states) {
  const auto kept = static_cast<double>(run.stages() * (run.species() + 3));
  return kBaseBytes +
         sizeof(double) * states * (kept + kTallyNumbers * static_cast<double>(run.controls()));
}

Estimate estimate_open_loop(const Run& run, double path_work) {
  const RankingEffort effort;
  const double sequences =
      std::pow(static_cast<double>(run.controls()), static_cast<double>(run.stages()));
  const auto trajectories = static_cast<double>(
      run.problem.settings.open_loop.trajectories.value_or(effort.trajectories));
  const double first_round = std::min(sequences, static_cast<double>(effort.max_sequences)) *
                             static_cast<double>(effort.block);
  return {
      Method::OpenLoop, 0,
      (first_round / 2 + std::min(sequences, static_cast<double>(effort.places)) * trajectories) *
          path_work,
      kBaseBytes};
}

/// A backward sweep runs each path for one stage, from every state of every stage.
Estimate estimate_sweep(const Run& run, Method method, double states,
                        std::optional<std::uint64_t> samples, double path_work) {
  const auto each = static_cast<double>(samples.value_or(default_samples(run.stages(), states)));
  return {method, states, states * each * static_cast<double>(run.controls()) * path_work,
          table_bytes(run, states)};
}

}  // namespace

std::vector<Estimate> estimate_methods(const Run& run, double path_work) {
  const HybridSettings& hybrid = run.problem.settings.hybrid;
  const auto pilots = static_cast<double>(hybrid.good_policies * hybrid.pilot_trajectories);
  return {estimate_open_loop(run, path_work),
          estimate_sweep(run, Method::Hybrid, pilots, hybrid.samples, path_work)};
}

}  // namespace jumpctl::core
