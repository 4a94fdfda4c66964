// Helpers for rollouts, in which each path of a batch follows its own controls.
#pragma once

#include <vector>

#include "policy/policy.hpp"
#include "solve/monte_carlo/tally.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// A path from the start state for every sample of the blocks, keyed by its group and sample.
inline PathBatch start_paths(const Run& run, std::span<SampleBlock> blocks, Purpose purpose) {
  const std::vector<double> start = run.problem.start();
  PathBatch batch(run.species());
  for_each_sample(
      blocks, [&](const SampleBlock& block, std::size_t sample, std::size_t /*position*/) {
        batch.add({.seed = run.seed, .purpose = purpose, .state = block.group, .sample = sample},
                  start);
      });
  return batch;
}

/// Adds each path's counts to its block's quantities, from the `first` on.
inline void add_counts(std::span<SampleBlock> blocks, const PathBatch& batch, std::size_t first) {
  for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t path) {
    Moments* quantity = &block.quantities[first];
    for (const double count : batch.state(path)) quantity++->add(count);
  });
}

/// Splits rows of a stage number and a state into one list of states for each stage.
inline std::vector<Numbers> split_by_stage(std::span<const double> rows, std::size_t species,
                                           std::size_t stages) {
  std::vector<Numbers> counts(stages);
  for (; !rows.empty(); rows = rows.subspan(species + 1)) {
    const State state = rows.subspan(1, species);
    Numbers& stage = counts[static_cast<std::size_t>(rows.front())];
    stage.insert(stage.end(), state.begin(), state.end());
  }
  return counts;
}

/// Groups the paths by the control `choose(path)`, because a kernel runs one control at a time.
template <typename Choose>
std::vector<std::vector<PathIndex>> group_by_control(const Run& run, Members members,
                                                     const Choose& choose) {
  std::vector<std::vector<PathIndex>> groups(run.controls());
  for (const PathIndex path : members) groups[choose(path)].push_back(path);
  return groups;
}

/// Takes each path through a stage under the control `choose(path)`.
template <typename Choose>
void rollout_stage(const Run& run, PathBatch& batch, Members members, std::size_t stage,
                   const Choose& choose) {
  const auto groups = group_by_control(run, members, choose);
  for (std::size_t control = 0; control < groups.size(); ++control) {
    run.simulator.run_stage(batch, groups[control], control, stage);
  }
}

/// Simulates a batch under `policy` over the whole horizon. It calls `see(time)` at each of t_0 to
/// t_K, and `decided(stage, path, decision)` at each decision.
template <typename See, typename Decided>
void follow(const Run& run, const Policy& policy, PathBatch& batch, const See& see,
            const Decided& decided) {
  const std::vector<PathIndex> all = batch.all();
  for (std::size_t stage = 0; stage < run.stages(); ++stage) {
    see(stage);
    rollout_stage(run, batch, all, stage, [&](PathIndex path) {
      const Lookup decision = policy.decide(stage, batch.state(path));
      decided(stage, path, decision);
      return decision.control;
    });
  }
  see(run.stages());
  run.simulator.finish(batch, all);
}

inline void follow(const Run& run, const Policy& policy, PathBatch& batch) {
  follow(
      run, policy, batch, [](auto...) {}, [](auto...) {});
}

}  // namespace jumpctl::core
