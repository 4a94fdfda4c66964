#include "solve/exact/growth.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include <unordered_set>

#include "model/limits.hpp"
#include "parallel/decomposition.hpp"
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

/// Numbers states in the order in which they are first seen, and keeps their counts in one array.
class StateNumbers {
 public:
  explicit StateNumbers(std::size_t species) : species_(species) {}
  StateNumbers(const StateNumbers&) = delete;
  StateNumbers& operator=(const StateNumbers&) = delete;
  ~StateNumbers() = default;

  State operator[](PointIndex number) const { return {&counts_[number * species_], species_}; }

  [[nodiscard]] std::optional<PointIndex> find(State state) const {
    const auto found = numbers_.find(state);
    return found == numbers_.end() ? std::nullopt : std::optional(*found);
  }

  PointIndex add(State state) {
    counts_.insert(counts_.end(), state.begin(), state.end());
    return *numbers_.insert(static_cast<PointIndex>(numbers_.size())).first;
  }

 private:
  /// Hashes and compares numbers by their states.
  struct ByState {
    using is_transparent = void;  // NOLINT(readability-identifier-naming): the standard's name.

    [[nodiscard]] State state_of(PointIndex number) const { return (*owner)[number]; }
    [[nodiscard]] static State state_of(State state) { return state; }
    std::size_t operator()(const auto& key) const {
      // Counts are whole, and their doubles' low bits are all 0.
      constexpr std::size_t kMultiplier = 1'000'003;
      std::size_t hash = 0;
      for (const double count : state_of(key))
        hash = hash * kMultiplier + static_cast<std::size_t>(count);
      return hash;
    }
    bool operator()(const auto& a, const auto& b) const {
      return std::ranges::equal(state_of(a), state_of(b));
    }

    const StateNumbers* owner;
  };

  std::size_t species_;
  Numbers counts_;
  std::unordered_set<PointIndex, ByState, ByState> numbers_{0, ByState{this}, ByState{this}};
};

/// A queue of indices.
class Worklist {
 public:
  [[nodiscard]] bool empty() const { return first_ == end_; }
  std::size_t pop() { return items_[first_++]; }

  void push_if(bool is_wanted, std::size_t index) {
    if (end_ == items_.size()) make_room();
    items_[end_] = static_cast<PointIndex>(index);
    end_ += is_wanted ? 1 : 0;
  }

 private:
  void make_room() {
    items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(first_));
    end_ -= std::exchange(first_, 0);
    items_.resize(4 * end_ + 1024);
  }

  std::vector<PointIndex> items_;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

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
      while (!passing_.empty()) {
        Node& node = nodes_[passing_.pop()];
        const ByGroup held = std::exchange(node.held, {});
        node.all_held = 0;
        // Receiving may add nodes and links, and so move them.
        for (std::size_t link = node.first_link, end = link + node.links; link < end; ++link)
          receive(links_[link].successor, links_[link].shares, held);
      }
    }
    // The start must stay, however few visits it has.
    if (states_.size() == 0) nodes_.front().received = kInfinity;
    std::ranges::stable_sort(added_, std::greater(),
                             [&](std::size_t index) { return nodes_[index].received; });
    Numbers counts;
    for (const std::size_t index : std::span(added_).first(std::min(count, added_.size())))
      counts.insert(counts.end(), state_of(index).begin(), state_of(index).end());
    return counts;
  }

 private:
  enum class Status : std::uint8_t { Outside, Added, Faulty };

  /// It fills one cache line.
  struct alignas(64) Node {
    ByGroup held{};  ///< What it has received and not passed on.
    double all_held = 0;
    double received = 0;
    std::size_t first_link = 0;
    std::uint32_t links = 0;
    Status status = Status::Outside;
  };

  /// The share of each group's probability that a state passes to a successor.
  struct Link {
    std::size_t successor;
    ByGroup shares;
  };

  [[nodiscard]] State state_of(std::size_t index) const {
    return numbers_[static_cast<PointIndex>(index)];
  }

  /// Returns nothing for a state that is in the set already, or may not join it.
  std::optional<std::size_t> node_of(State state) {
    if (const auto found = numbers_.find(state)) return found;
    if (!allowed_.contains(state) || std::ranges::max(state) > limits::kCount ||
        states_.find(state))
      return std::nullopt;
    nodes_.emplace_back();
    return frontier_.emplace_back(numbers_.add(state));
  }

  void receive(std::size_t index, const ByGroup& shares, const ByGroup& passed) {
    Node& node = nodes_[index];
    const bool was_due = node.all_held > kMinPassedShare * node.received;
    ByGroup more{};
    for (std::size_t group = 0; group < kGroups; ++group)
      more[group] = shares[group] * passed[group];
    for (std::size_t group = 0; group < kGroups; ++group) node.held[group] += more[group];
    const double total = (more[0] + more[2]) + (more[1] + more[3]);
    node.received += total;
    node.all_held += total;
    if (node.status == Status::Outside) return add_if_due(index);
    // Whether it falls due is as good as random, so this makes no branch of that.
    passing_.push_if(!was_due && node.all_held > kMinPassedShare * node.received, index);
  }

  void add_if_due(std::size_t index) {
    if (room_ == 0 || nodes_[index].received < level_ || !admit(index)) return;
    --room_;
    added_.push_back(index);
    passing_.push_if(true, index);
  }

  bool admit(std::size_t index) {
    // The chain is killed at this rate, in firings over the horizon, because time runs out.
    const Horizon& horizon = problem_.horizon;
    ByGroup totals{};
    totals.fill(horizon.is_infinite() ? horizon.discount * horizon.times.back() : 1);
    const Numbers state(state_of(index).begin(), state_of(index).end());
    const std::size_t first = links_.size();
    const auto link_to = [&](std::size_t successor) -> Link& {
      const auto own = std::span(links_).subspan(first);
      const auto found = std::ranges::find(own, successor, &Link::successor);
      return found != own.end() ? *found : links_.emplace_back(Link{successor, {}});
    };
    try {
      moves_.for_each(state, [&](std::size_t control, double firings, State target) {
        if (std::ranges::equal(target, state)) return;
        const std::size_t group = group_of_[control];
        if (group + 1 == kGroups) firings /= static_cast<double>(group_of_.size() - group);
        totals.at(group) += firings;
        if (const auto successor = node_of(target)) link_to(*successor).shares.at(group) += firings;
      });
    } catch (const InputError&) {
      if (nodes_[index].received > kMaxFaultyInflow) throw;
      nodes_[index].status = Status::Faulty;
      return false;
    }
    for (Link& link : std::span(links_).subspan(first)) {
      for (std::size_t group = 0; group < kGroups; ++group)
        link.shares.at(group) /= totals.at(group);
    }
    Node& node = nodes_[index];
    node.first_link = first;
    node.links = static_cast<std::uint32_t>(links_.size() - first);
    node.status = Status::Added;
    return true;
  }

  const Problem& problem_;
  const StateSet& states_;
  const Box& allowed_;
  Moves moves_;
  std::vector<std::size_t> group_of_;  ///< By control.
  StateNumbers numbers_{states_.species()};
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  std::vector<std::size_t> frontier_;
  double level_ = kInfinity;
  std::size_t room_ = 0;
  std::vector<std::size_t> added_;
  Worklist passing_;
};

}  // namespace

std::shared_ptr<const StateSet> grow_states(const Run& run, const StateSet& states,
                                            const Inflow& inflow, std::size_t count,
                                            const Box& allowed) {
  Numbers counts;
  run.comm.on_master([&] {
    counts = Spreader(run.problem, states, inflow, allowed).add_states(count);
    append(counts, {}, states.counts());
    sort_unique_rows(counts, states.species());
  });
  counts = run.comm.from_master(std::move(counts));
  return std::make_shared<StateSet>(states.species(), std::move(counts));
}

}  // namespace jumpctl::core
