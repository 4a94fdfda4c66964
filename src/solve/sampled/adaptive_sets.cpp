#include "solve/sampled/adaptive_sets.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// Calls `see(stage)` at the start of every stage. Each path follows the policy that its key names.
template <typename See>
void rollout(const Run& run, const std::vector<Sequence>& policies, PathBatch& batch,
             const See& see) {
  const std::vector<PathIndex> all = batch.all();
  for (std::size_t stage = 0;; ++stage) {
    see(stage);
    if (stage + 1 == run.stages()) return;
    run.simulator.decide(batch, all, stage,
                         [&](PathIndex path) { return policies[batch[path].key.state][stage]; });
    run.simulator.run_stage(batch, all, stage);
  }
}

/// The moments of the pilots' counts, by policy, stage and species.
std::vector<Moments> pilot_statistics(const Run& run, const std::vector<Sequence>& policies) {
  const TallyPlan plan{policies.size(), run.problem.settings.hybrid.pilot_trajectories,
                       run.stages() * run.species(), run.species()};
  return tally(run.comm, plan, [&](std::span<SampleBlock> blocks) {
    PathBatch batch = start_paths(run, blocks, Purpose::PilotStatistics);
    rollout(run, policies, batch,
            [&](std::size_t stage) { add_counts(blocks, batch, stage * run.species()); });
  });
}

/// Returns sorted, distinct rows of a stage number and a state.
Numbers pilot_states(const Run& run, const std::vector<Sequence>& policies,
                     const std::vector<Moments>& statistics) {
  const HybridSettings& settings = run.problem.settings.hybrid;
  const std::size_t width = run.species() + 1;
  const auto compute = [&](Range samples) {
    Numbers rows;
    for (std::size_t policy = 0; policy < policies.size(); ++policy) {
      SampleBlock block{policy, samples};
      PathBatch batch = start_paths(run, {&block, 1}, Purpose::PilotStates);
      rollout(run, policies, batch, [&](std::size_t stage) {
        const Moments* typical = &statistics[(policy * run.stages() + stage) * run.species()];
        for (std::size_t path = 0; path < batch.size(); ++path) {
          const State state = batch.state(path);
          const bool inside = std::equal(
              state.begin(), state.end(), typical, [&](double count, const Moments& moments) {
                return std::fabs(count - moments.mean) <= settings.width * moments.deviation();
              });
          if (!inside) continue;
          rows.push_back(static_cast<double>(stage));
          rows.insert(rows.end(), state.begin(), state.end());
        }
      });
      sort_unique_rows(rows, width);
    }
    return rows;
  };
  // Repeats are dropped whenever the rows have doubled, so memory follows the sets.
  std::size_t distinct = 0;
  const auto fold = [&](Numbers& total, Range samples, const Numbers& part) {
    append(total, samples, part);
    if (total.size() <= 2 * distinct && samples.last < settings.pilot_trajectories) return;
    sort_unique_rows(total, width);
    distinct = total.size();
    if (distinct / width <= limits::kStates) return;
    refuse(run.problem.where,
           "the pilot runs passed the limit of {} states; lower hybrid.pilot_trajectories",
           limits::kStates);
  };
  return run.comm.run(
      {settings.pilot_trajectories, kMinBatch, batch_size(run.stages() * width), compute, fold});
}

}  // namespace

std::vector<Sequence> good_policies(const Ranking& ranking, const HybridSettings& settings) {
  const double best = ranking.best().cost.mean;
  std::vector<Sequence> policies;
  for (const RankedSequence& entry : ranking.entries) {
    if (policies.size() == settings.good_policies ||
        entry.cost.mean > best + settings.cost_tolerance * std::fabs(best))
      break;
    policies.push_back(entry.controls);
  }
  if (policies.size() == 1 && ranking.entries.size() > 1 && settings.good_policies > 1 &&
      settings.cost_tolerance > 0) {
    policies.push_back(ranking.entries[1].controls);
  }
  return policies;
}

std::vector<std::shared_ptr<const StateSet>> adaptive_sets(const Run& run,
                                                           const std::vector<Sequence>& policies) {
  run.progress().part("means and deviations", 0, 0.5);
  const std::vector<Moments> statistics = pilot_statistics(run, policies);
  run.progress().part("states", 0.5, 1);
  const Numbers rows = pilot_states(run, policies, statistics);
  std::vector<Numbers> counts = split_by_stage(rows, run.species(), run.stages());
  std::vector<std::shared_ptr<const StateSet>> sets;
  sets.reserve(counts.size());
  for (Numbers& stage : counts)
    sets.push_back(std::make_shared<StateSet>(run.species(), std::move(stage)));
  return sets;
}

}  // namespace jumpctl::core
