#include "solve/neural/round_check.hpp"

#include "policy/network/stage_networks.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// Returns a row for each block: its paths' costs, and then its sum of each table's shortfalls.
Numbers check_blocks(const Run& run, const Policy& policy, Range blocks) {
  const std::size_t tables = policy.tables.size();
  const std::size_t length = kMinBatch + tables;
  SampleBlock samples{.samples = {blocks.first * kMinBatch, blocks.last * kMinBatch}};
  PathBatch batch = start_paths(run, {&samples, 1}, Purpose::Comparison);
  const std::vector<PathIndex> all = batch.all();
  Numbers rows(blocks.size() * length);
  const auto shortfall = [&](PathIndex path, std::size_t table) -> double& {
    return rows[path / kMinBatch * length + kMinBatch + table];
  };
  const auto see = [&](std::size_t stage) {
    if (stage >= tables) return;
    const Numbers values = policy.tables[stage].networks->values(states_of(batch, all));
    for (const PathIndex path : all) shortfall(path, stage) -= batch[path].cost + values[path];
  };
  follow(run, policy, batch, see, [](auto...) {});
  for (const PathIndex path : all) {
    rows[path / kMinBatch * length + path % kMinBatch] = batch[path].cost;
    for (std::size_t table = 0; table < tables; ++table) shortfall(path, table) += batch[path].cost;
  }
  return rows;
}

}  // namespace

Moments RoundCheck::cost() const {
  Moments moments;
  for (const double cost : costs) moments.add(cost);
  return moments;
}

Moments RoundCheck::loss_to(const RoundCheck& other) const {
  Moments moments;
  for (std::size_t path = 0; path < costs.size(); ++path)
    moments.add(costs[path] - other.costs[path]);
  return moments;
}

RoundCheck check_round(const Run& run, const Policy& policy, std::size_t blocks) {
  const Numbers rows =
      run.comm.run({.units = blocks,
                    .min_chunk = 2,
                    .max_chunk = batch_size(run.species()) / kMinBatch,
                    .compute = [&](Range units) { return check_blocks(run, policy, units); },
                    .quiet = true});
  RoundCheck check{.shortfalls = Numbers(policy.tables.size())};
  for (const double* next = rows.data(); next != rows.data() + rows.size();) {
    check.costs.insert(check.costs.end(), next, next + kMinBatch);
    next += kMinBatch;
    for (double& shortfall : check.shortfalls)
      shortfall += *next++ / static_cast<double>(blocks * kMinBatch);
  }
  return check;
}

}  // namespace jumpctl::core
