#include "solve/evaluation/splitting.hpp"

#include <algorithm>
#include <numeric>

#include "model/bystanders.hpp"
#include "solve/box/moves.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// Paths in a tail with less probability are not split further, or they would chase ever rarer
/// states.
constexpr double kMinTailWeight = 1e-14;
/// A reaction is rare if a path would fire it less often than this, even in the usual state and
/// under the control that favour it most.
constexpr double kRareFirings = 1e-2;
/// The usual states that are looked at.
constexpr std::size_t kMaxUsualStates = 256;

template <typename Visit>
void for_each_usual_state(const Problem& problem, const Numbers& usual_states, const Visit& visit) {
  const std::size_t species = problem.species.size();
  const std::size_t states = usual_states.size() / species;
  const std::size_t count = std::min(states, kMaxUsualStates);
  for (std::size_t i = 0; i < count; ++i) {
    // An odd stride passes through all stages.
    const std::size_t row = i * ((states / count - 1) | 1U) % states;
    const std::size_t stage =
        std::min(row % (problem.horizon.stages() + 1), problem.horizon.stages() - 1);
    const std::vector<double>& times = problem.horizon.times;
    visit(State(usual_states).subspan(row * species, species),
          (times[stage] + times[stage + 1]) / 2);
  }
}

/// Numbers the positions from 0 in their order, with equal ones alike. Counts that lie close
/// together need no sort for that, which would take a third of the splitting's time.
std::vector<std::size_t> ranks_of(const Numbers& positions) {
  std::vector<std::size_t> ranks(positions.size());
  const auto [low, high] = std::ranges::minmax(positions);
  const auto is_whole = [](double position) { return position == std::floor(position); };
  if (high - low < static_cast<double>(positions.size()) &&
      std::ranges::all_of(positions, is_whole)) {
    for (std::size_t path = 0; path < ranks.size(); ++path)
      ranks[path] = static_cast<std::size_t>(positions[path] - low);
    return ranks;
  }
  std::vector<std::pair<double, std::size_t>> sorted(positions.size());
  for (std::size_t path = 0; path < sorted.size(); ++path) sorted[path] = {positions[path], path};
  std::ranges::sort(sorted);
  for (std::size_t i = 1; i < sorted.size(); ++i)
    ranks[sorted[i].second] =
        sorted[i].first == sorted[i - 1].first ? ranks[sorted[i - 1].second] : i;
  return ranks;
}

/// Adds the reciprocal of the weight at and beyond each path's position, in the thinner direction.
void add_rarity(const Numbers& positions, const Numbers& weights, Numbers& importance) {
  if (positions.empty()) return;
  const std::vector<std::size_t> ranks = ranks_of(positions);
  Numbers below(std::ranges::max(ranks) + 1);
  for (std::size_t path = 0; path < ranks.size(); ++path) below[ranks[path]] += weights[path];
  Numbers above = below;
  std::partial_sum(below.begin(), below.end(), below.begin());
  std::partial_sum(above.rbegin(), above.rend(), above.rbegin());
  for (std::size_t path = 0; path < ranks.size(); ++path)
    importance[path] +=
        1 / std::max(std::min(below[ranks[path]], above[ranks[path]]), kMinTailWeight);
}

double duration_of(const Horizon& horizon) { return horizon.times.back() - horizon.times.front(); }

std::vector<Reaction> rare_reactions(const Problem& problem, const Numbers& usual_states) {
  std::vector<Reaction> rare;
  // A rare reaction is fired apart from the simulator, at a few times and with its events in order.
  if (problem.flows() || problem.has_random_order()) return rare;
  for (const Reaction& reaction : problem.reactions) {
    if (reaction.follows_time) continue;
    double firings = 0;
    for_each_usual_state(problem, usual_states, [&](State state, double time) {
      for (const std::size_t control : representative_controls(problem)) {
        if (firings >= kRareFirings) return;
        try {
          firings = std::max(firings, duration_of(problem.horizon) *
                                          propensity(problem, reaction, control, state, time));
        } catch (const InputError&) {
          // The policy may never take this control in this state.
        }
      }
    });
    if (firings > 0 && firings < kRareFirings) rare.push_back(reaction);
  }
  return rare;
}

Problem without_reactions(Problem problem, const std::vector<Reaction>& reactions) {
  std::erase_if(problem.reactions, [&](const Reaction& reaction) {
    return std::ranges::any_of(reactions, [&](const Reaction& other) {
      return other.equation.text == reaction.equation.text &&
             other.law.text() == reaction.law.text() && other.mass_action == reaction.mass_action;
    });
  });
  return problem;
}

}  // namespace

std::vector<Coordinate> splitting_coordinates(const Problem& problem) {
  // Each is tried on its own, so their number bounds the work.
  constexpr std::size_t kMaxSwitches = 4;
  constexpr std::size_t kMaxCoordinates = 12;
  std::vector<Coordinate> coordinates;
  std::vector<std::size_t> species;
  for (const Expression* cost :
       {&problem.costs.terminal, &problem.costs.running, &problem.costs.stage}) {
    std::vector<std::set<std::size_t>> read;
    for (const Expression::Node& node : cost->nodes()) {
      std::set<std::size_t> own;
      if (node.op == Op::Variable) own.insert(species.emplace_back(node.index));
      for (std::size_t i = 0; i < arity(node.op); ++i)
        own.insert(read[node.args.at(i)].begin(), read[node.args.at(i)].end());
      // A switch that reads one species is covered by that species.
      const bool is_switch = compares(node.op) || node.op == Op::Min || node.op == Op::Max;
      if (is_switch && own.size() > 1 && coordinates.size() < kMaxSwitches) {
        coordinates.emplace_back([cost, node](const Scope& scope) {
          return cost->evaluate(node.args[0], scope) - cost->evaluate(node.args[1], scope);
        });
      }
      read.push_back(std::move(own));
    }
  }
  if (species.empty()) return {};
  const std::vector<std::size_t> bystanders = find_bystanders(problem);
  std::set<std::size_t> taken(bystanders.begin(), bystanders.end());
  for (std::size_t s = 0; s < problem.species.size(); ++s) species.push_back(s);
  for (const std::size_t s : species) {
    if (coordinates.size() < kMaxCoordinates && taken.insert(s).second)
      coordinates.emplace_back([s](const Scope& scope) { return scope.counts[s]; });
  }
  return coordinates;
}

Splitting::Splitting(const Run& run, const Policy& policy, const Numbers& usual_states,
                     std::span<const Entry> entries)
    : run_(run),
      policy_(policy),
      entries_(entries),
      rare_(rare_reactions(run.problem, usual_states)),
      common_(without_reactions(run.problem, rare_)),
      simulator_(common_, run.simulator.stepping()) {}

// A path should be split about as often as it jumps, but each resampling takes as long as many
// jumps.
std::size_t Splitting::slices_of(std::size_t stage, const PathBatch& batch) const {
  constexpr double kSlicesPerJump = 1;
  constexpr double kMinSlices = 48;
  constexpr double kMaxSlices = 256;
  // Among more jumps a coordinate diffuses, and takes a good part of the horizon to cross its
  // range.
  constexpr double kManyJumps = 500;
  constexpr std::size_t kSampledPaths = 16;
  const Horizon& horizon = run_.problem.horizon;
  const double time = horizon.times[stage] + horizon.length(stage) / 2;
  double jumps = 0;
  for (std::size_t i = 0; i < kSampledPaths && batch.size() > 0; ++i) {
    const std::size_t path = i * batch.size() / kSampledPaths;
    if (has_exploded(batch[path])) continue;
    jumps += total_propensity(common_, batch.decision(path), batch.state(path), time) *
             duration_of(horizon) / kSampledPaths;
  }
  const double slices =
      std::clamp(jumps < kManyJumps ? kSlicesPerJump * jumps : 0, kMinSlices, kMaxSlices);
  return static_cast<std::size_t>(std::ceil(slices * horizon.length(stage) / duration_of(horizon)));
}

void Splitting::advance(WeightedPaths& paths, std::size_t stage, double from, double to,
                        std::size_t& entered, StreamKey key) const {
  // Entries are numbered apart from the copies.
  constexpr std::uint64_t kEntriesApart = std::uint64_t{1} << 33U;
  PathBatch& batch = paths.batch;
  simulator_.advance(batch, batch.all(), stage, from, to);
  for (; entered < entries_.size() && entries_[entered].stage == stage &&
         entries_[entered].time <= to;
       ++entered) {
    const Entry& entry = entries_[entered];
    const auto path = static_cast<PathIndex>(batch.size());
    key.sample = kEntriesApart + entered;
    batch.add(key, entry.state);
    batch.set_decision(path, run_.problem.decisions[entry.control]);
    paths.weights.push_back(1 / static_cast<double>(entries_.size()));
    Simulator::begin_stage(batch, {&path, 1}, stage);
    simulator_.advance(batch, {&path, 1}, stage, entry.time, to);
  }
}

void Splitting::fire_rare_reactions(WeightedPaths& paths, double time, double duration,
                                    const StreamKey& key) const {
  // These copies are numbered apart from those of resampling.
  constexpr std::uint64_t kCopiesApart = std::uint64_t{1} << 32U;
  PathBatch& batch = paths.batch;
  std::vector<double> target;
  for (std::size_t path = 0, size = batch.size(); path < size; ++path) {
    for (const Reaction& reaction : rare_) {
      if (has_exploded(batch[path])) break;
      const DecisionRef decision = batch.decision(path);
      const double rate = propensity(run_.problem, reaction, decision, batch.state(path), time);
      if (rate == 0) continue;
      successor_state(run_.problem, reaction, decision, batch.state(path), time, target);
      Path& child = batch.add_copy(batch, path, target);
      child.key = {key.seed, key.purpose, key.origin, key.state, kCopiesApart + batch.size()};
      child.stream = open_stream(child.key, 0);
      paths.weights.push_back(-std::expm1(-rate * duration) * paths.weights[path]);
      paths.weights[path] -= paths.weights.back();
    }
  }
}

// Each factor of e in the probability of a coordinate's tail is due the same number of paths. They
// are drawn systematically, in the order of their importance, so that each gets its due to within
// one.
WeightedPaths Splitting::resample(const WeightedPaths& paths,
                                  std::span<const Coordinate> coordinates, std::size_t size,
                                  double time, StreamKey key) const {
  const PathBatch& batch = paths.batch;
  Numbers importance(batch.size());
  Numbers positions(batch.size());

  for (const Coordinate& coordinate : coordinates) {
    for (std::size_t path = 0; path < batch.size(); ++path) {
      const double position =
          coordinate(run_.problem.scope(batch.decision(path), batch.state(path), time));
      positions[path] = std::isfinite(position) && !has_exploded(batch[path]) ? position : 0;
    }
    add_rarity(positions, paths.weights, importance);
  }
  // A path that has met a rare cost must stay split after its state is back to normal.
  const Horizon& horizon = run_.problem.horizon;
  for (std::size_t path = 0; path < batch.size(); ++path) {
    const double terminal = run_.problem.costs.terminal.evaluate(
        run_.problem.scope(std::nullopt, batch.state(path), horizon.times.back()));
    const double cost = batch[path].cost + horizon.weight(horizon.stages()) * terminal;
    positions[path] = std::isfinite(cost) && !has_exploded(batch[path]) ? cost : 0;
  }
  add_rarity(positions, paths.weights, importance);
  std::vector<std::pair<double, PathIndex>> order;
  order.reserve(batch.size());
  for (PathIndex path = 0; path < batch.size(); ++path) order.emplace_back(importance[path], path);
  std::ranges::sort(order);
  const double spacing =
      std::inner_product(importance.begin(), importance.end(), paths.weights.begin(), 0.0) /
      static_cast<double>(size);

  WeightedPaths next{PathBatch(run_.problem)};
  next.batch.reserve(size + 1);
  double due =
      unit_interval(open_stream({key.seed, Purpose::Resampling, key.origin, key.state, 1}, 0)[0]);
  for (const auto& [rank, path] : order) {
    bool is_copy = false;
    for (due += paths.weights[path] * importance[path] / spacing; due >= 1; --due) {
      key.sample = next.batch.size();
      Path& child = next.batch.add_copy(batch, path, batch.state(path));
      if (std::exchange(is_copy, true)) child.stream = open_stream(child.key = key, 0);
      next.weights.push_back(spacing / importance[path]);
    }
  }
  return next;
}

WeightedPaths Splitting::run(
    std::span<const Coordinate> coordinates, std::size_t size, std::uint64_t replica,
    const std::function<void(std::size_t, const WeightedPaths&)>& see) const {
  const Horizon& horizon = run_.problem.horizon;
  StreamKey key{run_.seed, Purpose::Splitting, 0, replica};
  WeightedPaths paths{PathBatch(run_.problem),
                      Numbers(entries_.empty() ? size : 0, 1 / static_cast<double>(size))};
  std::size_t entered = 0;
  for (; key.sample < paths.weights.size(); ++key.sample)
    paths.batch.add(key, run_.problem.start());
  for (std::size_t stage = 0; stage < run_.stages(); ++stage) {
    if (see) see(stage, paths);
    PathBatch& batch = paths.batch;
    Simulator::begin_stage(batch, batch.all(), stage);
    decide_paths(run_.problem, policy_, batch, batch.all(), stage);
    simulator_.pay_stage_cost(batch, batch.all(), stage);
    simulator_.apply_impulses(batch, batch.all(), stage);
    // Rare reactions fire in the middle of each slice, which is accurate to second order.
    const std::size_t slices = slices_of(stage, batch);
    const double length = horizon.length(stage) / static_cast<double>(slices);
    double now = horizon.times[stage];
    for (std::size_t slice = 0; slice < slices; ++slice) {
      const double middle = horizon.times[stage] + (static_cast<double>(slice) + 0.5) * length;
      advance(paths, stage, std::exchange(now, middle), middle, entered, key);
      if (batch.size() == 0) continue;
      ++key.origin;
      fire_rare_reactions(paths, now, length, key);
      paths = resample(paths, coordinates, size, now, key);
    }
    advance(paths, stage, now, horizon.times[stage + 1], entered, key);
  }
  simulator_.finish(paths.batch, paths.batch.all());
  return paths;
}

}  // namespace jumpctl::core
