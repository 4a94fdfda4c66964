#include "solve/long_run/decision_process.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

#include "model/target.hpp"
#include "policy/state_index.hpp"
#include "solve/box/moves.hpp"

namespace jumpctl::core {
namespace {

class BoxExplorer {
 public:
  BoxExplorer(const DecisionGroups& groups, const Box& box)
      : groups_(groups),
        problem_(groups.problem()),
        box_(box),
        index_(problem_.species.size()),
        decision_(groups.blank()),
        process_{.groups = &groups, .first_row = {0}} {
    for (std::size_t group = 0; group < groups.size(); ++group) {
      process_.first_row.push_back(process_.first_row.back() + groups[group].options.size());
      group_of_.resize(process_.first_row.back(), group);
    }
  }

  std::optional<DecisionProcess> explore(std::size_t max_states) && {
    meet(problem_.start());
    for (; !queue_.empty(); queue_.pop()) {
      if (index_.size() > max_states) return std::nullopt;
      const std::size_t row = queue_.front();
      if (is_allowed_[row] && !problem_.impulse.empty() && land(row) == Kind::Inside)
        reach(meet(target_) * width() + row % width());
      for_each_jump(row, [&](double /*rate*/, State target) {
        if (is_at_target(problem_, target) || !box_.contains(target)) return;
        const std::size_t state = meet(target);
        // A held option stays in force where it could not have been chosen.
        if (process_.is_held()) reach(state * width() + row % width());
      });
    }
    write_rows();
    return std::move(process_);
  }

 private:
  using Kind = DecisionProcess::Landing::Kind;

  /// Leaves the state after the row's impulse in `target_`.
  Kind land(std::size_t row) {
    choose(row % width());
    target_ = after_impulse(problem_, decision_, 0, index_[row / width()]);
    if (is_at_target(problem_, target_)) return Kind::AtTarget;
    return box_.contains(target_) ? Kind::Inside : Kind::AtWall;
  }

  [[nodiscard]] std::size_t width() const { return group_of_.size(); }

  /// Sets the decision to that of a state's row, and returns its group.
  std::size_t choose(std::size_t place) {
    const std::size_t group = group_of_[place];
    groups_.assign(group, place - process_.first_row[group], decision_);
    return group;
  }

  void reach(std::size_t row) {
    if (!is_reached_[row]) queue_.push(row);
    is_reached_[row] = true;
  }

  std::size_t meet(State state) {
    const std::size_t number = index_.number_of(state);
    if (number * width() < is_allowed_.size()) return number;
    is_reached_.resize(is_reached_.size() + width());
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      bool has_option = false;
      for (std::size_t option = 0; option < groups_[group].options.size(); ++option) {
        groups_.assign(group, option, decision_);
        is_allowed_.push_back(groups_.allows(group, decision_, state));
        if (is_allowed_.back()) reach(is_allowed_.size() - 1);
        has_option = has_option || is_allowed_.back();
      }
      if (!has_option) refuse_dead_end(problem_, 0, state);
    }
    return number;
  }

  template <typename Visit>
  void for_each_jump(std::size_t row, const Visit& visit) {
    const State from = index_[row / width()];
    state_.assign(from.begin(), from.end());
    for (const std::size_t r : groups_[group_of_[row % width()]].reactions) {
      choose(row % width());
      const double rate = propensity(problem_, problem_.reactions[r], decision_, state_, 0);
      if (rate == 0) continue;
      successor_state(problem_, problem_.reactions[r], decision_, state_, 0, target_);
      if (target_ != state_) visit(rate, target_);
    }
  }

  void write_rows() {
    process_.states = std::make_shared<StateSet>(problem_.species.size(), index_.counts());
    const StateSet& states = *process_.states;
    std::vector<std::uint32_t> numbers(states.size());
    places_.resize(states.size());
    for (std::uint32_t place = 0; place < states.size(); ++place)
      places_[numbers[place] = index_.number_of(states[place])] = place;
    process_.start = places_.front();
    for (std::uint32_t place = 0; place < states.size(); ++place) {
      for (std::size_t row = 0; row < width(); ++row)
        write_row(place, numbers[place] * width() + row);
    }
    process_.rows.jumps.shrink_to_fit();
  }

  void write_row(std::uint32_t place, std::size_t row) {
    const State state = (*process_.states)[place];
    const std::size_t group = choose(row % width());
    double cost = 0;
    double leak = 0;
    double blocked = 0;
    if (is_reached_[row]) {
      cost = groups_.cost(group, decision_, state);
      for_each_jump(row, [&](double rate, State target) {
        if (is_at_target(problem_, target)) {
          leak += rate;
          cost += rate * terminal_cost(problem_, target);
        } else if (box_.contains(target)) {
          process_.rows.jumps.push_back({places_[index_.number_of(target)], rate});
        } else {
          blocked += rate;
          note_crossing(place, target, rate);
        }
      });
    }
    process_.rows.first.push_back(process_.rows.jumps.size());
    process_.rows.leak.push_back(leak);
    process_.cost.push_back(cost);
    process_.blocked.push_back(blocked);
    process_.allowed.push_back(is_allowed_[row]);
    if (process_.is_held())
      process_.stage_cost.push_back(is_allowed_[row] ? stage_cost(problem_, decision_, state, 0)
                                                     : 0);
    if (!problem_.impulse.empty()) write_landing(place, row);
  }

  void write_landing(std::uint32_t place, std::size_t row) {
    DecisionProcess::Landing& landing =
        process_.landings.emplace_back(DecisionProcess::Landing{place});
    if (!is_allowed_[row]) return;
    landing.kind = land(row);
    if (landing.kind == Kind::Inside) landing.state = places_[index_.number_of(target_)];
    if (landing.kind == Kind::AtTarget)
      process_.stage_cost.back() += terminal_cost(problem_, target_);
    if (landing.kind == Kind::AtWall) note_crossing(place, target_, 1 / problem_.horizon.length(0));
  }

  void note_crossing(std::uint32_t place, State target, double rate) {
    std::vector<DecisionProcess::Crossing>& crossings = process_.crossings;
    for (std::uint32_t s = 0; s < target.size(); ++s) {
      if (target[s] >= box_.low[s] && target[s] <= box_.high[s]) continue;
      const std::uint32_t side = 2 * s + (target[s] > box_.high[s] ? 1 : 0);
      const auto found = std::find_if(crossings.rbegin(), crossings.rend(), [&](const auto& known) {
        return known.state != place || known.side == side;
      });
      if (found != crossings.rend() && found->state == place) {
        found->rate = std::max(found->rate, rate);
      } else {
        crossings.push_back({place, side, rate});
      }
    }
  }

  const DecisionGroups& groups_;
  const Problem& problem_;
  const Box& box_;
  StateIndex index_;
  Decision decision_;
  DecisionProcess process_;
  std::vector<std::size_t> group_of_;  ///< By place among a state's rows.
  // These three count rows in the order that their states were met.
  std::vector<bool> is_allowed_;
  std::vector<bool> is_reached_;
  std::queue<std::size_t> queue_;
  std::vector<std::uint32_t> places_;  ///< Of each state in the sorted set.
  Numbers state_;
  Numbers target_;
};

}  // namespace

std::optional<DecisionProcess> explore_box(const DecisionGroups& groups, const Box& box,
                                           std::size_t max_states) {
  return BoxExplorer(groups, box).explore(max_states);
}

Choices DecisionProcess::options_near(const StageTable* table) const {
  Choices choices;
  choices.reserve(size() * groups->size());
  for (std::size_t state = 0; state < size(); ++state) {
    const std::optional<std::size_t> near =
        table != nullptr ? table->states->nearest((*states)[state], kInfinity) : std::nullopt;
    for (std::size_t group = 0; group < groups->size(); ++group) {
      std::size_t option = near ? groups->option_of(group, table->decision(*near)) : 0;
      if (option == (*groups)[group].options.size() || !allowed[row(state, group, option)]) {
        for (option = 0; !allowed[row(state, group, option)];) ++option;
      }
      choices.push_back(static_cast<std::uint16_t>(option));
    }
  }
  return choices;
}

StageTable DecisionProcess::tabulate(const Choices& options, Numbers values) const {
  StageTable table{.states = states, .value = std::move(values)};
  Decision decision = groups->blank();
  auto option = options.begin();
  for (std::size_t state = 0; state < size(); ++state) {
    for (std::size_t group = 0; group < groups->size(); ++group)
      groups->assign(group, *option++, decision);
    table.policy.push_back(static_cast<std::uint32_t>(decision.control));
    table.inputs.insert(table.inputs.end(), decision.inputs.begin(), decision.inputs.end());
  }
  return table;
}

PolicyChain::PolicyChain(const DecisionProcess& process, const Choices& options, Wall wall)
    : layers(process.is_held() ? process.rows_per_state() : 1) {
  for (std::size_t state = 0; process.is_held() && state < process.size(); ++state) {
    const std::size_t chosen = process.row(state, 0, options[state]);
    entries.push_back(process.row_after(chosen));
    if (!process.landings.empty()) survivals.push_back(process.survival(chosen, wall));
  }
  const std::size_t groups = process.groups->size();
  const double decision_rate = 1 / process.problem().horizon.length(0);
  for (std::size_t node = 0; node < process.size() * layers; ++node) {
    const std::size_t state = node / layers;
    const std::size_t layer = node % layers;
    double leak = 0;
    for (std::size_t group = 0; group < groups; ++group) {
      const std::size_t row =
          process.row(state, group, process.is_held() ? layer : options[state * groups + group]);
      leak += process.leak_at(row, wall);
      for (const auto& [target, rate] : process.rows.row(row)) {
        if (rate > 0)
          matrix.jumps.push_back({static_cast<std::uint32_t>(target * layers + layer), rate});
      }
    }
    const double survival = survivals.empty() ? 1 : survivals[state];
    if (node != node_of(state) && survival > 0)
      matrix.jumps.push_back(
          {static_cast<std::uint32_t>(node_of(state)), survival * decision_rate});
    leak += (1 - survival) * decision_rate;
    matrix.first.push_back(matrix.jumps.size());
    matrix.leak.push_back(leak);
  }
}

}  // namespace jumpctl::core
