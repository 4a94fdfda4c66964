#include "solve/evaluation/evaluation.hpp"

#include <algorithm>

#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// Simulates a batch under `policy` over the whole horizon. It calls `see(time)` at each of t_0 to
/// t_K, and `decided(stage, path, decision)` at each decision.
template <typename See, typename Decided>
void follow(const Run& run, const Policy& policy, PathBatch& batch, const See& see,
            const Decided& decided) {
  const std::vector<PathIndex> all = batch.all();
  for (std::size_t stage = 0; stage < run.stages(); ++stage) {
    see(stage);
    rollout_stage(run, batch, all, stage, [&](PathIndex path) {
      const Decision decision = policy.decide(stage, batch.state(path));
      decided(stage, path, decision);
      return decision.control;
    });
  }
  see(run.stages());
  run.simulator.finish(batch, all);
}

/// Where each quantity stands in the tally. Sources and controls are only counted.
struct Columns {
  explicit Columns(const Run& run)
      : first_control(kFirstCount + (run.stages() + 1) * run.species()),
        end(first_control + run.stages() * run.controls()) {}

  static constexpr std::size_t kCost = 0;
  static constexpr std::size_t kSteps = 1;
  static constexpr std::size_t kFirstSource = 2;
  static constexpr std::size_t kFirstCount = kFirstSource + kSourceNames.size();
  std::size_t first_control;
  std::size_t end;
};

void measure(const Run& run, const Policy& policy, const Columns& columns,
             std::span<SampleBlock> blocks) {
  PathBatch batch = start_paths(run, blocks, Purpose::Evaluation);
  std::vector<Moments*> row_of;
  for_each_sample(blocks, [&](SampleBlock& block, std::size_t, std::size_t) {
    row_of.push_back(block.quantities.data());
  });
  const auto see = [&](std::size_t time) {
    add_counts(blocks, batch, Columns::kFirstCount + time * run.species());
  };
  follow(run, policy, batch, see, [&](std::size_t stage, PathIndex path, const Decision& decision) {
    row_of[path][Columns::kFirstSource + static_cast<std::size_t>(decision.source)].add(1);
    row_of[path][columns.first_control + stage * run.controls() + decision.control].add(1);
  });
  for (std::size_t path = 0; path < batch.size(); ++path) {
    row_of[path][Columns::kCost].add(batch[path].cost);
    row_of[path][Columns::kSteps].add(batch[path].events + batch[path].leaps);
  }
}

}  // namespace

Evaluation evaluate(const Run& run, const Policy& policy, std::size_t trajectories) {
  const Columns columns(run);
  const std::vector<Moments> totals = tally(
      run.comm, {.samples = trajectories, .quantities = columns.end, .species = run.species()},
      [&](std::span<SampleBlock> blocks) { measure(run, policy, columns, blocks); });
  const std::vector<double>& times = run.problem.horizon.times;
  Evaluation evaluation{.cost = totals[Columns::kCost],
                        .mean_step = (times.back() - times.front()) / totals[Columns::kSteps].mean};
  const auto paths = static_cast<double>(trajectories);
  for (std::size_t source = 0; source < kSourceNames.size(); ++source) {
    evaluation.lookups.at(source) =
        totals[Columns::kFirstSource + source].count / (paths * static_cast<double>(run.stages()));
  }
  for (std::size_t i = Columns::kFirstCount; i < columns.first_control; ++i)
    evaluation.counts.push_back(totals[i]);
  for (std::size_t i = columns.first_control; i < columns.end; ++i)
    evaluation.control_shares.push_back(totals[i].count / paths);
  return evaluation;
}

Moments compare_policies(const Run& run, const Policy& first, const Policy& second,
                         std::size_t trajectories) {
  const auto measure_gap = [&](std::span<SampleBlock> blocks) {
    const auto paths_under = [&](const Policy& policy) {
      PathBatch batch = start_paths(run, blocks, Purpose::Comparison);
      follow(
          run, policy, batch, [](auto...) {}, [](auto...) {});
      return batch;
    };
    const PathBatch a = paths_under(first);
    const PathBatch b = paths_under(second);
    for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t path) {
      block.quantities[0].add(a[path].cost - b[path].cost);
    });
  };
  return tally(run.comm, {.samples = trajectories, .species = run.species()}, measure_gap).front();
}

SamplePaths sample_paths(const Run& run, const Policy& policy, std::size_t trajectories) {
  // These give the report enough paths for a histogram, and keep their counts under a megabyte.
  constexpr std::size_t kMaxPaths = 1000;
  constexpr std::size_t kMaxCounts = 100'000;
  const std::size_t counts = (run.stages() + 1) * run.species();
  const std::size_t length = counts + run.stages() + 1;
  SamplePaths paths{
      .count = std::min(trajectories, std::clamp<std::size_t>(kMaxCounts / counts, 1, kMaxPaths))};
  const auto record = [&](Range samples) {
    SampleBlock block{.samples = samples};
    PathBatch batch = start_paths(run, {&block, 1}, Purpose::Evaluation);
    Numbers rows(samples.size() * length);
    const auto see = [&](std::size_t time) {
      for (std::size_t path = 0; path < batch.size(); ++path) {
        std::copy_n(batch.state(path).begin(), run.species(),
                    &rows[path * length + time * run.species()]);
      }
    };
    follow(run, policy, batch, see,
           [&](std::size_t stage, PathIndex path, const Decision& decision) {
             rows[path * length + counts + stage] = static_cast<double>(decision.control);
           });
    for (std::size_t path = 0; path < batch.size(); ++path)
      rows[(path + 1) * length - 1] = batch[path].cost;
    return rows;
  };
  const Numbers rows =
      run.comm.run({.units = paths.count, .min_chunk = kMinBatch, .compute = record});
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::size_t column = i % length;
    (column < counts       ? paths.counts
     : column + 1 < length ? paths.controls
                           : paths.costs)
        .push_back(rows[i]);
  }
  return paths;
}

std::optional<std::string> heavy_tail_warning(const Moments& cost) {
  // Among 100 normal costs the most extreme makes under a tenth of the variance on average, so a
  // quarter indicates a heavy tail. Among fewer paths it could be a coincidence.
  constexpr double kMinPaths = 100;
  constexpr double kDominantShare = 0.25;
  const double extreme = cost.max - cost.mean > cost.mean - cost.min ? cost.max : cost.min;
  const double share = (extreme - cost.mean) * (extreme - cost.mean) / cost.squares;
  if (cost.count < kMinPaths || !(share > kDominantShare)) return std::nullopt;
  return fmt::format(
      "a few paths dominate the mean cost: one cost {:.6g}, and makes {:.0f}% of the variance. The "
      "interval may be too narrow; look for a population that explodes, or use more trajectories",
      extreme, 100 * share);
}

}  // namespace jumpctl::core
