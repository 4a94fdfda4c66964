#include "solve/exact/growth.hpp"

#include <algorithm>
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
/// The controls that no exit used keep this share of the mixture, since a later policy may use
/// them.
constexpr double kEvenShare = 0.25;
/// A state that receives less probability than this could not matter to any cost that is likely.
constexpr double kMinInflow = 1e-60;
/// A fault in a state that is reached more often than this is the user's to mend.
constexpr double kMaxFaultyInflow = 1e-12;

class Spreader {
 public:
  Spreader(const Problem& problem, const StateSet& states, const Inflow& inflow, const Box& allowed)
      : problem_(problem), states_(states), allowed_(allowed), moves_(problem) {
    const double total = std::accumulate(inflow.by_control.begin(), inflow.by_control.end(), 0.0);
    for (const double weight : inflow.by_control) {
      mixture_.push_back((1 - kEvenShare) * weight / total +
                         kEvenShare / static_cast<double>(inflow.by_control.size()));
    }
    for (const auto& [state, probability] : inflow.by_state) {
      if (const auto node = node_of(state)) receive(*node, probability);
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
      for (std::size_t i = 0, size = frontier_.size(); i < size; ++i) add_if_due(frontier_[i]);
      for (; !passing_.empty(); passing_.pop_front()) {
        Node& node = nodes_[passing_.front()];
        const double held = std::exchange(node.held, 0);
        for (const auto& [successor, share] : node.successors) receive(successor, share * held);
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

    double held = 0;  ///< What it has received and not passed on.
    std::vector<std::pair<std::size_t, double>> successors;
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

  void receive(std::size_t index, double probability) {
    Node& node = nodes_[index];
    const bool was_due = node.held > kMinPassedShare * node.received;
    node.received += probability;
    node.held += probability;
    if (node.status == Status::Outside) return add_if_due(index);
    if (!was_due && node.held > kMinPassedShare * node.received) passing_.push_back(index);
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
    double total = horizon.infinite ? horizon.discount * horizon.times.back() : 1;
    Node& node = nodes_[index];
    std::map<std::size_t, double> firings_to;
    try {
      moves_.for_each(*node.state, [&](std::size_t control, double firings, State target) {
        if (std::ranges::equal(target, *node.state)) return;
        total += mixture_[control] * firings;
        if (const auto successor = node_of(target))
          firings_to[*successor] += mixture_[control] * firings;
      });
    } catch (const InputError&) {
      if (node.received > kMaxFaultyInflow) throw;
      node.status = Status::Faulty;
      return false;
    }
    for (const auto& [successor, firings] : firings_to)
      node.successors.emplace_back(successor, firings / total);
    node.status = Status::Added;
    return true;
  }

  const Problem& problem_;
  const StateSet& states_;
  const Box& allowed_;
  Moves moves_;
  Numbers mixture_;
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
