#include "solve/long_run/policy_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "simulate/streams.hpp"
#include "solve/fixed_point.hpp"
#include "solve/long_run/drift.hpp"
#include "solve/long_run/reachability.hpp"

namespace jumpctl::core {
namespace {

/// A policy with several closed classes has no relative values. Starting each path again at a tiny
/// rate gives it some, which are huge in a costly class, so that the next policy leaves that class
/// if it can (Blackwell, Ann. Math. Stat. 33, 719, 1962).
double restart_rate(const DecisionProcess& process) {
  constexpr double kShareOfSlowest = 1e-11;
  double slowest = process.is_held() ? 1 / process.problem().horizon.length(0) : kInfinity;
  for (const RateMatrix::Jump& jump : process.rows.jumps) slowest = std::min(slowest, jump.rate);
  return kShareOfSlowest * (slowest < kInfinity ? slowest : 1);
}

/// The node in which a walk from `start` spends the most time, within a closed class. The equations
/// are well conditioned only if paths soon return to the node that they are anchored in.
std::size_t much_visited_node(const RateMatrix& matrix, std::size_t start) {
  const std::size_t steps = std::clamp<std::size_t>(matrix.size(), 2000, 100'000);
  Stream stream = open_stream({.purpose = Purpose::Anchor}, 0);
  std::unordered_map<std::size_t, double> times;
  std::size_t best = start;
  for (std::size_t step = 0, node = start; step < steps; ++step) {
    double total = matrix.leak[node];
    for (const RateMatrix::Jump& jump : matrix.row(node)) total += jump.rate;
    if (total == 0) return node;
    if (step == steps / 2) times.clear();
    if ((times[node] += 1 / total) > times[best]) best = node;
    double left = total * unit_interval(next_word(stream));
    const auto jumps = matrix.row(node);
    const auto taken =
        std::ranges::find_if(jumps, [&](const auto& jump) { return (left -= jump.rate) < 0; });
    node = taken == jumps.end() ? start : taken->target;
  }
  return best;
}

}  // namespace

PolicySolver::PolicySolver(const DecisionProcess& process, Wall wall, const Choices& choices)
    : process_(process),
      wall_(wall),
      choices_(choices),
      chain_(process, choices, wall),
      discount_(is_average() ? restart_rate(process) : process.problem().horizon.discount),
      anchor_(chain_.node_of(process.start)) {
  RateMatrix matrix = std::move(chain_.matrix);
  if (is_average()) {
    classes_ = closed_classes(matrix, anchor_);
    anchor_ = much_visited_node(matrix, classes_.front().front());
    for (std::vector<std::uint32_t>& nodes : classes_) {
      for (std::uint32_t& node : nodes) node /= static_cast<std::uint32_t>(chain_.layers);
    }
  }
  factorise(std::move(matrix));
  if (!is_average()) return;
  // In a long and narrow chain, the walk may end before it gets to where the paths stay.
  constexpr double kMaxRarity = 1e4;
  if (multigrid_.value().is_exact()) {
    Numbers source(process.size() * chain_.layers);
    source[anchor_] = 1;
    const Numbers times = multigrid_.value().solve(source, Direction::Forward);
    if (const auto most = std::ranges::max_element(times); *most > kMaxRarity * times[anchor_]) {
      anchor_ = static_cast<std::size_t>(most - times.begin());
      factorise(PolicyChain(process, choices, wall).matrix);
    }
  }
  time_to_anchor_ = integrate(Numbers(process.size(), 1));
}

void PolicySolver::factorise(RateMatrix matrix) {
  if (is_average()) {
    // Corrections vanish at the anchor, so a leak there changes none, but makes the matrix regular.
    double rate = 0;
    for (const RateMatrix::Jump& jump : matrix.jumps) rate = std::max(rate, jump.rate);
    matrix.leak[anchor_] += rate > 0 ? rate : 1;
  }
  for (double& leak : matrix.leak) leak += discount_;
  multigrid_.emplace(std::move(matrix));
}

bool PolicySolver::is_average() const {
  return process_.problem().horizon.criterion == Criterion::Average;
}

Numbers PolicySolver::integrate(const Numbers& source) const {
  if (chain_.layers == 1) return multigrid_.value().solve(source, Direction::Backward);
  Numbers by_node;
  for (const double entry : source) by_node.insert(by_node.end(), chain_.layers, entry);
  return multigrid_.value().solve(by_node, Direction::Backward);
}

// The average cost is one more unknown. It takes the value that makes the anchor's correction 0.
Numbers PolicySolver::correct(const Numbers& residual) const {
  const Numbers integral = integrate(residual);
  const double average = is_average() ? integral[anchor_] / time_to_anchor_[anchor_] : 0;
  const double step = process_.is_held() ? process_.problem().horizon.length(0) : 0;
  Numbers change(residual.size());
  for (std::size_t state = 0; state < change.size(); ++state) {
    const std::size_t node = chain_.node_of(state);
    const double survival = chain_.survivals.empty() ? 1 : chain_.survivals[state];
    change[state] = survival * integral[node] + step * (residual[state] - average);
    if (is_average()) change[state] -= survival * average * time_to_anchor_[node];
  }
  return change;
}

Numbers PolicySolver::evaluate(Numbers values, double reduction) const {
  const auto refine = [&](const Numbers& guess) {
    Numbers residual = drift_under(process_, wall_, guess, choices_);
    for (std::size_t i = 0; i < guess.size(); ++i) residual[i] -= discount_ * guess[i];
    Numbers better = correct(residual);
    const double shift = is_average() ? guess[process_.start] + better[process_.start] : 0;
    for (std::size_t i = 0; i < guess.size(); ++i) better[i] += guess[i] - shift;
    return better;
  };
  return refine(approach_fixed_point(refine, std::move(values), reduction));
}

Numbers PolicySolver::occupation() const {
  // The share of the time at a far wall must come out right, though it is tiny.
  constexpr double kReduction = 1e-13;
  const Multigrid& multigrid = multigrid_.value();
  const auto refine = [&](const Numbers& guess) {
    Numbers residual(guess.size());
    residual[anchor_] = 1;
    multigrid.add_product(guess, Direction::Forward, residual);
    Numbers better = multigrid.solve(residual, Direction::Forward);
    std::ranges::transform(better, guess, better.begin(), std::plus());
    return better;
  };
  Numbers by_node = refine(Numbers(process_.size() * chain_.layers));
  if (!multigrid.is_exact()) by_node = approach_fixed_point(refine, std::move(by_node), kReduction);
  const double total = is_average() ? std::accumulate(by_node.begin(), by_node.end(), 0.0) : 1;
  Numbers times(process_.size());
  for (std::size_t node = 0; node < by_node.size(); ++node)
    times[node / chain_.layers] += std::max(by_node[node] / total, 0.0);
  return times;
}

}  // namespace jumpctl::core
