#include "solve/exploration.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/decisions.hpp"
#include "solve/evaluation/rare_costs.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// Each path draws one of these as its probability of taking a random control. The low rates keep
/// states dense where the policy goes, and the high ones cover where its alternatives lead.
constexpr std::array kExplorationRates{0.0, 0.1, 0.25, 0.5};
/// Before there is a policy, paths follow this many of the best sequences, since the best alone
/// never shows where another good decision leads.
constexpr std::size_t kSequencesFollowed = 3;
/// One path in this many is a scout: it follows the ODE's best sequence, or holds one control.
/// Scouts may go this many times further than the ceiling below.
constexpr std::size_t kPathsPerScout = 12;
constexpr double kScoutReach = 8;
/// A path does not explore from a count this many times the usual largest one, because random
/// controls could make the population explode. A lower ceiling would cut off ordinary fluctuations.
constexpr double kCeiling = 4;
/// On an infinite horizon a path ends at this discount weight, past which it would rarely
/// contribute a state.
constexpr double kFinalPathWeight = 0.01;

Decision draw_decision(const Problem& problem, Stream random) {
  Decision decision{draw_below(problem.controls.size(), random), {}};
  for (const Input& input : problem.inputs)
    decision.inputs.push_back(input.levels[draw_below(input.levels.size(), random)]);
  return decision;
}

class Explorer {
 public:
  Explorer(const Run& run, const Solution& solution, std::size_t round)
      : run_(run), solution_(solution), round_(round) {
    const Horizon& horizon = run.problem.horizon;
    stages_ = horizon.is_infinite() ? horizon.stages_above(kFinalPathWeight) : horizon.stages();
    // A model in plain counts has N = 1 and may start near 0, so the scale needs a floor.
    constexpr double kMinUsualCount = 25;
    double usual = std::max(run.problem.size, kMinUsualCount);
    for (const double count : run.problem.start()) usual = std::max(usual, count);
    for (const double count : solution.ode_path.counts) usual = std::max(usual, count);
    ceiling_ = kCeiling * usual;
    if (!solution.ode.entries.empty()) routes_.push_back(solution.ode.best().controls);
    for (const std::size_t control : representative_controls(run.problem))
      routes_.emplace_back(run.stages(), control);
  }

  /// Returns a row for each recorded state, path by path: its table's number, then its counts.
  [[nodiscard]] Numbers rollout(Range samples) const {
    const std::vector<double> start = run_.problem.start();
    PathBatch batch(run_.problem);
    for (std::size_t sample = samples.first; sample < samples.last; ++sample)
      batch.add({run_.seed, Purpose::PilotStates, round_, 0, sample}, start);
    const std::vector<PathIndex> all = batch.all();
    std::vector<Numbers> by_path(batch.size());
    for (std::size_t stage = 0; stage < stages_; ++stage) {
      for (const PathIndex path : all) {
        if (!has_exploded(batch[path]))
          record(batch[path].key, stage, batch.state(path), by_path[path]);
      }
      if (stage + 1 == stages_) break;
      if (!solution_.policy.tables.empty())
        decide_paths(run_.problem, solution_.policy, batch, all, stage);
      Decision random;
      run_.simulator.decide(batch, all, stage,
                            [&](PathIndex path) { return choose(batch, path, stage, random); });
      run_.simulator.run_stage(batch, all, stage);
    }
    Numbers rows;
    for (const Numbers& path : by_path) append(rows, samples, path);
    return rows;
  }

  [[nodiscard]] std::size_t stages() const { return stages_; }

 private:
  static Stream random_stream(StreamKey key, std::uint64_t kind, std::uint64_t number) {
    key.purpose = Purpose::Exploration;
    key.state = kind;
    return open_stream(key, number);
  }

  void record(const StreamKey& key, std::size_t stage, State state, Numbers& rows) const {
    const Horizon& horizon = run_.problem.horizon;
    if (horizon.is_infinite() && (key.sample > 0 || stage > 0)) {
      const double probability =
          kPooledPerPath * (horizon.weight(stage) - horizon.weight(stage + 1));
      if (unit_interval(random_stream(key, 0, stage)[0]) >= probability) return;
    }
    rows.push_back(horizon.is_infinite() ? 0 : static_cast<double>(stage));
    rows.insert(rows.end(), state.begin(), state.end());
  }

  /// Over many short stages, independent random controls would average out. So each path holds a
  /// random control for a span of stages, whose length it draws log-uniformly: up to a quarter of
  /// the horizon in the first round, and a quarter of that in each later one.
  [[nodiscard]] DecisionRef choose(const PathBatch& batch, PathIndex path, std::size_t stage,
                                   Decision& random) const {
    const StreamKey& key = batch[path].key;
    const State state = batch.state(path);
    if (key.sample % kPathsPerScout == kPathsPerScout - 1 &&
        std::ranges::max(state) < kScoutReach * ceiling_)
      return routes_[key.sample / kPathsPerScout % routes_.size()][stage];
    const Stream path_draws = random_stream(key, 1, 0);
    const double longest = std::max(1.0, static_cast<double>(stages_) / std::pow(4, round_ + 1));
    const auto span =
        static_cast<std::uint64_t>(std::pow(longest + 1, unit_interval(path_draws[0])));
    const Stream span_draws = random_stream(key, 2, (stage + path_draws[1] % span) / span);
    if (unit_interval(span_draws[0]) <
            kExplorationRates.at(path_draws[2] % kExplorationRates.size()) &&
        *std::max_element(state.begin(), state.end()) < ceiling_) {
      if (run_.problem.lists_every_decision) return span_draws[1] % run_.controls();
      return random = draw_decision(run_.problem, span_draws);
    }
    if (!solution_.policy.tables.empty()) return batch.decision(path);
    const std::vector<RankedSequence>& ranked = solution_.open_loop.entries;
    return ranked[path_draws[3] % std::min(ranked.size(), kSequencesFollowed)].controls[stage];
  }

  const Run& run_;
  const Solution& solution_;
  std::size_t round_;
  std::size_t stages_ = 1;
  double ceiling_ = 0;
  std::vector<Sequence> routes_;  ///< What the scouts follow.
};

/// Returns rows like those of `Explorer::rollout`, from paths that are split toward rare costs.
Numbers rare_states(const Run& run, const Solution& solution, std::size_t states) {
  constexpr std::size_t kProbingPaths = 1000;
  const Policy open_loop{.open_loop = solution.open_loop.best().controls};
  const SamplePaths pilots = sample_paths(run, open_loop, kProbingPaths);
  Moments plain;
  for (const double cost : pilots.costs) plain.add(cost);
  const RareCosts rare(run, open_loop, pilots, plain);
  if (!rare.are_suspected()) return {};
  const bool pooled = run.problem.horizon.is_infinite();
  Numbers rows = rare.visited_states(pooled ? states / run.stages() : states);
  for (std::size_t i = 0; pooled && i < rows.size(); i += run.species() + 1) rows[i] = 0;
  return rows;
}

}  // namespace

PilotStates run_pilots(const Run& run, const Solution& solution, std::size_t round,
                       std::size_t paths, std::size_t rare) {
  const std::size_t tables = run.problem.horizon.tables();
  const Explorer explorer(run, solution, round);
  Numbers usual = run.comm.run({.units = paths,
                                .min_chunk = kMinBatch,
                                .max_chunk = batch_size(explorer.stages() * run.species()),
                                .compute = [&](Range samples) { return explorer.rollout(samples); },
                                .quiet = true});
  const Numbers rows =
      solution.open_loop_check.has_rare_costs ? rare_states(run, solution, rare) : Numbers();
  const std::size_t found = rows.size() / (run.species() + 1) / tables;
  usual.insert(usual.begin(), rows.begin(), rows.end());
  return {split_by_stage(usual, run.species(), tables), found};
}

}  // namespace jumpctl::core
