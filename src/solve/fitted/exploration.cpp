#include "solve/fitted/exploration.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// The shares of the time that paths spend under a random control.
constexpr std::array kExplorationRates{0.0, 0.1, 0.25, 0.5};
constexpr std::size_t kSequencesFollowed = 3;
/// Where states repeat, as at small counts, the extra paths find the rarer ones.
constexpr std::size_t kPathsPerState = 3;
/// No detour starts from a count this many times the usual, or it might run away.
constexpr double kCeiling = 4;
/// On an infinite horizon: the states that a path contributes, and the weight at which it ends.
constexpr double kPooledPerPath = 6;
constexpr double kMinWeight = 0.01;

double unit_interval(std::uint64_t word) {
  return std::ldexp(static_cast<double>(word >> 11U), -53);
}

class Explorer {
 public:
  Explorer(const Run& run, const Solution& solution, std::size_t round)
      : run_(run), solution_(solution), round_(round) {
    const Horizon& horizon = run.problem.horizon;
    while (stages_ < run.stages() && (!horizon.infinite || horizon.weight(stages_) >= kMinWeight))
      ++stages_;
    double usual = std::max(run.problem.size, 25.0);
    for (const double count : run.problem.start()) usual = std::max(usual, count);
    for (const double count : solution.ode_path.counts) usual = std::max(usual, count);
    ceiling_ = kCeiling * usual;
  }

  /// Rows of a table's number and a state, path by path.
  [[nodiscard]] Numbers rollout(Range samples) const {
    const std::vector<double> start = run_.problem.start();
    PathBatch batch(run_.species());
    for (std::size_t sample = samples.first; sample < samples.last; ++sample)
      batch.add({run_.seed, Purpose::PilotStates, round_, 0, sample}, start);
    const std::vector<PathIndex> all = batch.all();
    std::vector<Numbers> by_path(batch.size());
    for (std::size_t stage = 0; stage < stages_; ++stage) {
      for (const PathIndex path : all)
        record(batch[path].key, stage, batch.state(path), by_path[path]);
      if (stage + 1 < stages_)
        rollout_stage(run_, batch, all, stage, [&](PathIndex path) {
          return choose(batch[path].key, stage, batch.state(path));
        });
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
    if (horizon.infinite && (key.sample > 0 || stage > 0)) {
      const double probability =
          kPooledPerPath * (horizon.weight(stage) - horizon.weight(stage + 1));
      if (unit_interval(random_stream(key, 0, stage)[0]) >= probability) return;
    }
    rows.push_back(horizon.infinite ? 0 : static_cast<double>(stage));
    rows.insert(rows.end(), state.begin(), state.end());
  }

  /// Over many short stages single random controls would cancel out, so a path holds each for a
  /// span of its own: up to a quarter of the horizon at first, and less in later rounds.
  [[nodiscard]] std::size_t choose(const StreamKey& key, std::size_t stage, State state) const {
    const Stream habits = random_stream(key, 1, 0);
    const double longest = std::max(1.0, static_cast<double>(stages_) / std::pow(4, round_ + 1));
    const auto span = static_cast<std::uint64_t>(std::pow(longest + 1, unit_interval(habits[0])));
    const Stream turn = random_stream(key, 2, (stage + habits[1] % span) / span);
    if (unit_interval(turn[0]) < kExplorationRates.at(habits[2] % kExplorationRates.size()) &&
        *std::max_element(state.begin(), state.end()) < ceiling_) {
      return turn[1] % run_.controls();
    }
    if (!solution_.policy.tables.empty()) return solution_.policy.decide(stage, state).control;
    const std::vector<RankedSequence>& ranked = solution_.open_loop.entries;
    return ranked[habits[3] % std::min(ranked.size(), kSequencesFollowed)].controls[stage];
  }

  const Run& run_;
  const Solution& solution_;
  std::size_t round_;
  std::size_t stages_ = 1;
  double ceiling_ = 0;
};

/// The first `max_states` distinct states of `counts`, with their visits up to that point.
VisitedStates first_distinct(const Numbers& counts, std::size_t species, std::size_t max_states) {
  const StateSet all(species, counts);
  std::vector<double> visits(all.size());
  for (std::size_t first = 0, distinct = 0; first < counts.size() && distinct < max_states;
       first += species) {
    if (++visits[all.find(State(counts).subspan(first, species)).value()] == 1) ++distinct;
  }
  Numbers kept;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (visits[i] > 0) kept.insert(kept.end(), all[i].begin(), all[i].end());
  }
  std::erase(visits, 0);
  return {std::make_shared<StateSet>(species, std::move(kept)), std::move(visits)};
}

}  // namespace

std::vector<VisitedStates> explore(const Run& run, const Solution& solution, std::size_t round,
                                   std::size_t states) {
  const bool pooled = run.problem.horizon.infinite;
  const Explorer explorer(run, solution, round);
  const Numbers rows =
      run.comm.run({.units = pooled ? states : kPathsPerState * states,
                    .min_chunk = kMinBatch,
                    .max_chunk = batch_size(explorer.stages() * run.species()),
                    .compute = [&](Range samples) { return explorer.rollout(samples); },
                    .quiet = true});
  std::vector<VisitedStates> tables;
  for (const Numbers& counts : split_by_stage(rows, run.species(), pooled ? 1 : run.stages())) {
    tables.push_back(first_distinct(counts, run.species(), states));
  }
  return tables;
}

}  // namespace jumpctl::core
