#include "solve/neural/mean_advantage.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "policy/network/stage_networks.hpp"
#include "solve/evaluation/evaluation.hpp"
#include "solve/monte_carlo/rollout.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// Returns a row for each stage: the control, and then the inputs.
Numbers follow_mean_advantage(const Run& run, const Policy& policy) {
  SampleBlock block{.samples = {0, 2 * kMinBatch}};
  PathBatch batch = start_paths(run, {&block, 1}, Purpose::Search);
  std::vector<PathIndex> all = batch.all();
  const Factors factors(run.problem, policy.tables.front().networks->factoring);
  DecisionSearch search(factors);
  Decision decision = run.problem.decisions.front();
  Numbers rows;
  for (std::size_t stage = 0; stage < run.stages(); ++stage) {
    const StageNetworks& networks = *policy.table(stage).networks;
    std::vector<float> sums(networks.advantage.shape.outputs);
    std::erase_if(all, [&](PathIndex path) { return has_exploded(batch[path]); });
    networks.decide(factors, stage, states_of(batch, all),
                    [&](std::size_t /*path*/, const LevelCosts& costs, const Levels& /*best*/) {
                      auto sum = sums.begin();
                      for (const float cost : costs.own) *sum++ += cost;
                      for (const float strength : costs.strengths) *sum++ += strength;
                    });
    // Where the other paths' states forbid this decision, they get its substitute.
    if (const Levels* best =
            search.cheapest(level_costs(factors, sums, networks.loadings), stage, batch.state(0)))
      factors.assign(*best, decision);
    rows.push_back(static_cast<double>(decision.control));
    append(rows, {}, decision.inputs);
    run.simulator.run_stage(batch, all, decision, stage);
  }
  return rows;
}

}  // namespace

void rank_mean_advantage(const Run& run, Solution& solution) {
  constexpr std::size_t kMaxPaths = 4096;
  // Plain paths could not judge a sequence whose cost is rare or late.
  if (solution.open_loop.exhaustive || solution.open_loop_check.misleads_plain_paths()) return;
  run.progress().begin("ranking");
  const Numbers rows = run.comm.run(
      {.units = 1,
       .compute = [&](Range /*units*/) { return follow_mean_advantage(run, solution.policy); },
       .quiet = true});
  Ranking& ranking = solution.open_loop;
  RankedSequence entry;
  for (const double* row = rows.data(); row != rows.data() + rows.size();
       row += 1 + run.problem.inputs.size()) {
    entry.controls.push_back(run.controls() + ranking.unlisted.size());
    ranking.unlisted.push_back(
        {static_cast<std::size_t>(*row), {row + 1, row + 1 + run.problem.inputs.size()}});
  }
  const std::size_t paths =
      std::min(static_cast<std::size_t>(ranking.best().cost.count), kMaxPaths);
  entry.cost = resume_or_compute(run, "neural open loop", [&] {
    return plain_cost(run, ranking.policy_of(run.problem, entry), paths);
  });
  if (entry.cost.mean > limits::kMaxFiniteCost) return;
  const auto is_costlier = [&](const RankedSequence& other) {
    return other.cost.mean > entry.cost.mean;
  };
  ranking.entries.insert(std::ranges::find_if(ranking.entries, is_costlier), entry);
  Policy best = ranking.policy_of(run.problem, ranking.best());
  solution.policy.open_loop = std::move(best.open_loop);
  solution.policy.open_loop_inputs = std::move(best.open_loop_inputs);
}

}  // namespace jumpctl::core
