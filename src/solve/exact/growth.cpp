#include "solve/exact/growth.hpp"

#include <algorithm>
#include <array>
#include <boost/container_hash/hash.hpp>
#include <deque>
#include <numeric>

#include <unordered_map>

#include "model/limits.hpp"
#include "solve/box/moves.hpp"

namespace jumpctl::core {
namespace {

/// A state passes probability on only once it has gathered this share of all that it has received,
/// which bounds the work where the chain goes round in circles. What states hold back adds up along
/// a route, so the share must be small against one over a route's length.
constexpr double kMinPassedShare = 3e-3;
/// States are added in waves, each of which lowers the inflow that they need by this factor.
constexpr double kLevelStep = 0.5;
/// Where the spreading ends, the states outside drain those just inside, and the more so the longer
/// a route is. So it goes on to this many times the states that are wanted, and the most visited
/// are kept. Their edge then runs along the flow, and does not cut across it.
constexpr double kOvergrowth = 2;
/// A state that receives less probability than this could not matter to any cost that is likely.
constexpr double kMinInflow = 1e-60;
/// A fault in a state that is reached more often than this is the user's to mend.
constexpr double kMaxFaultyInflow = 1e-12;

/// Probability keeps its control as it spreads, since a mixture of controls would drift where none
/// of them does. The controls with the most exits have a group each, and the others share the last.
constexpr std::size_t kGroups = 4;
using ByGroup = std::array<double, kGroups>;

double total_of(const ByGroup& parts) { return std::accumulate(parts.begin(), parts.end(), 0.0); }

class Spreader {
 public:
  Spreader(const Problem& problem, const StateSet& states, const Inflow& inflow, const Box& allowed)
      : problem_(problem), states_(states), allowed_(allowed), moves_(problem) {
    const std::size_t controls = inflow.by_control.size();
    std::vector<std::size_t> order(controls);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(),
                             [&](std::size_t control) { return inflow.by_control[control]; });
    group_of_.resize(controls);
    ByGroup shares{};
    for (std::size_t place = 0; place < controls; ++place) {
      const std::size_t group = group_of_[order[place]] = std::min(place, kGroups - 1);
      shares.at(group) += inflow.by_control[order[place]];
    }
    for (const auto& [state, probability] : inflow.by_state) {
      if (const auto node = node_of(state))
        receive(*node, shares, {probability, probability, probability, probability});
    }
  }

  /// Returns the counts of the states that it adds.
  Numbers add_states(std::size_t count) && {
    room_ = static_cast<std::size_t>(kOvergrowth * static_cast<double>(count));
    while (room_ > 0) {
      std::erase_if(frontier_,
                    [&](std::size_t index) { return nodes_[index].status != Status::Outside; });
      double highest = 0;
      for (const std::size_t index : frontier_) highest = std::max(highest, nodes_[index].received);
      if (highest < kMinInflow) break;
      level_ = kLevelStep * highest;
      // Adding a state lengthens the frontier, by states that have received nothing yet.
      const std::vector<std::size_t> waiting = frontier_;
      for (const std::size_t index : waiting) add_if_due(index);
      for (; !passing_.empty(); passing_.pop_front()) {
        Node& node = nodes_[passing_.front()];
        const ByGroup held = std::exchange(node.held, {});
        for (const auto& [successor, shares] : node.successors) receive(successor, shares, held);
      }
    }
    // The start must stay, however few visits it has.
    if (states_.size() == 0) nodes_.front().received = kInfinity;
    std::ranges::stable_sort(added_, std::greater(),
                             [&](std::size_t index) { return nodes_[index].received; });
    Numbers counts;
    for (const std::size_t index : std::span(added_).first(std::min(count, added_.size())))
      append(counts, {}, *nodes_[index].state);
    return counts;
  }

 private:
  enum class Status : std::uint8_t { Outside, Added, Faulty };

  struct Node {
    const std::vector<double>* state;
    Status status = Status::Outside;
    double received = 0;

    ByGroup held{};  ///< What it has received and not passed on.
    std::vector<std::pair<std::size_t, ByGroup>> successors;
  };

  /// Returns nothing for a state that is in the set already, or may not join it.
  std::optional<std::size_t> node_of(State state) {
    key_.assign(state.begin(), state.end());
    if (const auto found = places_.find(key_); found != places_.end()) return found->second;
    if (!allowed_.contains(state) || std::ranges::max(state) > limits::kCount ||
        states_.find(state))
      return std::nullopt;
    nodes_.push_back({&places_.emplace(key_, nodes_.size()).first->first});
    return frontier_.emplace_back(nodes_.size() - 1);
  }

  void receive(std::size_t index, const ByGroup& shares, const ByGroup& passed) {
    Node& node = nodes_[index];
    const bool was_due = total_of(node.held) > kMinPassedShare * node.received;
    for (std::size_t group = 0; group < kGroups; ++group) {
      node.received += shares[group] * passed[group];
      node.held[group] += shares[group] * passed[group];
    }
    if (node.status == Status::Outside) return add_if_due(index);
    if (!was_due && total_of(node.held) > kMinPassedShare * node.received)
      passing_.push_back(index);
  }

  void add_if_due(std::size_t index) {
    if (room_ == 0 || nodes_[index].received < level_ || !admit(index)) return;
    --room_;
    added_.push_back(index);
    passing_.push_back(index);
  }

  bool admit(std::size_t index) {
    // The chain is killed at this rate, in firings over the horizon, because time runs out.
    const Horizon& horizon = problem_.horizon;
    ByGroup totals{};
    totals.fill(horizon.infinite ? horizon.discount * horizon.times.back() : 1);
    Node& node = nodes_[index];
    std::map<std::size_t, ByGroup> firings_to;
    try {
      moves_.for_each(*node.state, [&](std::size_t control, double firings, State target) {
        if (std::ranges::equal(target, *node.state)) return;
        const std::size_t group = group_of_[control];
        if (group + 1 == kGroups) firings /= static_cast<double>(group_of_.size() - group);
        totals.at(group) += firings;
        if (const auto successor = node_of(target)) firings_to[*successor].at(group) += firings;
      });
    } catch (const InputError&) {
      if (node.received > kMaxFaultyInflow) throw;
      node.status = Status::Faulty;
      return false;
    }
    for (auto [successor, shares] : firings_to) {
      for (std::size_t group = 0; group < kGroups; ++group) shares.at(group) /= totals.at(group);
      node.successors.emplace_back(successor, shares);
    }
    node.status = Status::Added;
    return true;
  }

  const Problem& problem_;
  const StateSet& states_;
  const Box& allowed_;
  Moves moves_;
  std::vector<std::size_t> group_of_;  ///< By control.
  std::vector<double> key_;
  std::unordered_map<std::vector<double>, std::size_t, boost::hash<std::vector<double>>> places_;
  std::deque<Node> nodes_;
  std::vector<std::size_t> frontier_;
  double level_ = kInfinity;
  std::size_t room_ = 0;
  std::vector<std::size_t> added_;
  std::deque<std::size_t> passing_;
};

}  // namespace

std::shared_ptr<const StateSet> grow_states(const Problem& problem, const StateSet& states,
                                            const Inflow& inflow, std::size_t count,
                                            const Box& allowed) {
  Numbers counts = Spreader(problem, states, inflow, allowed).add_states(count);
  append(counts, {}, states.counts());
  return std::make_shared<StateSet>(states.species(), std::move(counts));
}

}  // namespace jumpctl::core
