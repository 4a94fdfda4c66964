#include "solve/evaluation/closed_loop.hpp"

#include <cmath>

#include "model/target.hpp"
#include "solve/box/moves.hpp"

namespace jumpctl::core {
namespace {

constexpr std::uint32_t kUnknownTarget = UINT32_MAX;

}  // namespace

Rule rule_of(const Problem& problem, const Policy& policy) {
  return [&](State state) { return policy.decide(problem, 0, state).decision; };
}

ClosedLoop::ClosedLoop(const Run& run, const Rule& rule)
    : run_(run), rule_(rule), index_(run.species()) {}

DecisionRef ClosedLoop::decision_in(std::uint32_t node) const {
  const std::size_t width = run_.problem.inputs.size();
  return {controls_[node], std::span(inputs_).subspan(node * width, width)};
}

std::uint32_t ClosedLoop::node_of(State state) {
  // What is remembered takes up to about 100 MB. Forgetting it changes no result.
  constexpr std::size_t kMaxNumbers = 8'000'000;
  const Problem& problem = run_.problem;
  if (index_.counts().size() + inputs_.size() + 2 * exits_.size() + 5 * nodes_.size() >
      kMaxNumbers) {
    index_ = StateIndex(run_.species());
    nodes_.clear();
    exits_.clear();
    controls_.clear();
    inputs_.clear();
  }
  const std::uint32_t number = index_.number_of(state);
  if (number < nodes_.size()) return number;
  check_population_limit(problem, state);
  const Decision decision = rule_(state);
  controls_.push_back(decision.control);
  append(inputs_, {}, decision.inputs);
  Node& node = nodes_.emplace_back(Node{.first_exit = static_cast<std::uint32_t>(exits_.size()),
                                        .is_target = is_at_target(problem, state)});
  node.cost =
      node.is_target ? terminal_cost(problem, state) : running_cost(problem, decision, state, 0);
  if (node.is_target) return number;
  for (std::uint32_t r = 0; r < problem.reactions.size(); ++r) {
    const double rate = propensity(problem, problem.reactions[r], decision, state, 0);
    if (rate > 0) exits_.push_back({node.rate += rate, r, kUnknownTarget});
  }
  node.mean_wait = 1 / node.rate;
  return number;
}

std::uint32_t ClosedLoop::follow(std::uint32_t node, std::size_t exit) {
  const Problem& problem = run_.problem;
  successor_state(problem, problem.reactions[exits_[exit].reaction], decision_in(node),
                  index_[node], 0, successor_);
  const std::size_t known = nodes_.size();
  const std::uint32_t target = node_of(successor_);
  if (nodes_.size() >= known) exits_[exit].target = target;
  return target;
}

ClosedLoop::Leg ClosedLoop::jump_along(PathBatch& batch, PathIndex index, double length,
                                       double max_events) {
  // A cost that grows like a power of the time has faded too by this weight.
  constexpr double kFadedWeight = 1e-9;
  const double discount = run_.problem.horizon.discount;
  Path path = batch[index];
  std::uint32_t at = node_of(batch.state(index));
  double time = 0;
  double weight = 1;
  const Outcome outcome = [&] {
    for (; !nodes_[at].is_target && weight > kFadedWeight; ++path.events) {
      const Node& node = nodes_[at];
      if (path.events >= max_events) return Outcome::TooLong;
      if (node.rate == 0 && discount == 0 && length == kInfinity) return Outcome::Stuck;
      const double wait =
          node.rate > 0 ? -std::log(1 - unit_interval(next_word(path.stream))) * node.mean_wait
                        : kInfinity;
      const double stay = std::min(wait, length - time);
      if (discount > 0) {
        const double faded = -weight * std::expm1(-discount * stay);
        path.cost += node.cost * faded / discount;
        weight -= faded;
      } else {
        path.cost += node.cost * stay;
      }
      if (stay == kInfinity) break;
      time += stay;
      if (stay < wait) return Outcome::Elapsed;
      const double drawn = node.rate * unit_interval(next_word(path.stream));
      std::size_t exit = node.first_exit;
      while (exits_[exit].rate_so_far < drawn) ++exit;
      at = exits_[exit].target != kUnknownTarget ? exits_[exit].target : follow(at, exit);
      if (nodes_[at].is_target) path.cost += weight * nodes_[at].cost;
    }
    return Outcome::Ended;
  }();
  batch[index] = path;
  batch.set_decision(index, decision_in(at));
  std::ranges::copy(index_[at], batch.state(index).begin());
  return {time, outcome};
}

std::vector<ClosedLoop::Leg> ClosedLoop::step_along(PathBatch& batch, std::uint64_t number,
                                                    double length, double max_events) {
  // A step takes about as long as this many events.
  constexpr double kEventsPerStep = 8;
  constexpr std::uint64_t kStepsPerLeg = std::uint64_t{1} << 40U;
  const double step = run_.problem.horizon.length(0);
  std::vector<Leg> legs(batch.size());
  std::vector<PathIndex> live = batch.all();
  for (std::uint64_t count = 0; !live.empty(); ++count) {
    const double time = step * static_cast<double>(count);
    std::erase_if(live, [&](PathIndex i) {
      const std::uint32_t at = node_of(batch.state(i));
      batch.set_decision(i, decision_in(at));
      legs[i].time = time;
      if (nodes_[at].is_target) {
        if (count > 0) batch[i].cost += nodes_[at].cost;
        legs[i].outcome = Outcome::Ended;
      } else if (nodes_[at].rate == 0 && length == kInfinity) {
        legs[i].outcome = Outcome::Stuck;
      } else if (batch[i].events >= max_events) {
        legs[i].outcome = Outcome::TooLong;
      }
      return legs[i].outcome != Outcome::Elapsed || time + step / 2 > length;
    });
    for (const PathIndex i : live) {
      batch[i].key.origin = number * kStepsPerLeg + count;
      batch[i].events += kEventsPerStep;
    }
    run_.simulator.run_stage(batch, live, 0);
  }
  return legs;
}

std::vector<ClosedLoop::Leg> ClosedLoop::advance(PathBatch& batch, std::uint64_t number,
                                                 double length, double max_events) {
  if (!run_.problem.horizon.decides_at_jumps) return step_along(batch, number, length, max_events);
  std::vector<Leg> legs(batch.size(), {0, Outcome::TooLong});
  for (const PathIndex i : batch.all()) {
    batch[i].stream = open_stream(batch[i].key, number);
    legs[i] = jump_along(batch, i, length, max_events);
    check_cost_limit(run_.problem, batch[i].cost);
    if (legs[i].outcome == Outcome::TooLong) break;
  }
  return legs;
}

}  // namespace jumpctl::core
