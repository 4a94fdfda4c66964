// The controlled process on the states that it can reach within a box, as sparse rows.
#pragma once

#include <memory>
#include <optional>

#include "model/decision_groups.hpp"
#include "policy/stage_table.hpp"
#include "solve/box/lattice.hpp"
#include "solve/exact/generator.hpp"

namespace jumpctl::core {

/// The option that each group takes, by state and then by group.
using Choices = std::vector<std::uint16_t>;

/// What becomes of a jump out of the box.
struct Wall {
  double toll = 0;  ///< The jump does not happen, and the path pays this instead.
  /// With this probability the path also ends, or under the average criterion starts again. So no
  /// path is caught in a corner from which every jump leads out.
  double release = 0;
};

/// There is a row for each state and each option of each group. Target states have none: a jump to
/// one is a leak, and the terminal cost that it brings is a part of the row's cost.
struct DecisionProcess {
  /// The rate at which some option can cross one side of the box.
  struct Crossing {
    std::uint32_t state;
    std::uint32_t side;  ///< Twice the species, plus one for its high side.
    double rate;
  };

  /// What an option's impulse does. One that would leave the box meets the wall, as a jump does.
  struct Landing {
    enum class Kind : std::uint8_t { Inside, AtTarget, AtWall };

    std::uint32_t state;  ///< The state that it was chosen in, unless it lands inside.
    Kind kind = Kind::Inside;
  };

  const DecisionGroups* groups = nullptr;
  std::shared_ptr<const StateSet> states;
  std::size_t start = 0;
  std::vector<std::size_t> first_row;  ///< Of each group among a state's rows, and then their end.

  RateMatrix rows;                ///< A jump's target is a state.
  Numbers cost;                   ///< Per unit time.
  Numbers stage_cost;             ///< With the terminal cost, if the impulse reaches the target.
  std::vector<Landing> landings;  ///< Empty without an impulse.
  Numbers blocked;                ///< The rate of the jumps out of the box.
  std::vector<bool> allowed;
  std::vector<Crossing> crossings;

  [[nodiscard]] const Problem& problem() const { return groups->problem(); }
  [[nodiscard]] std::size_t size() const { return states->size(); }
  [[nodiscard]] std::size_t rows_per_state() const { return first_row.back(); }
  [[nodiscard]] std::size_t row(std::size_t state, std::size_t group, std::size_t option) const {
    return state * rows_per_state() + first_row[group] + option;
  }
  /// Whether a decision is held for a step. There is then one group.
  [[nodiscard]] bool is_held() const { return !problem().horizon.decides_at_jumps; }
  [[nodiscard]] bool is_closed() const { return crossings.empty(); }

  [[nodiscard]] double cost_at(std::size_t row, Wall wall) const {
    return cost[row] + blocked[row] * wall.toll;
  }
  [[nodiscard]] double leak_at(std::size_t row, Wall wall) const {
    return rows.leak[row] + blocked[row] * wall.release;
  }

  /// The row that is in force just after this one was chosen.
  [[nodiscard]] std::size_t row_after(std::size_t chosen) const {
    return landings.empty() ? chosen : row(landings[chosen].state, 0, chosen % rows_per_state());
  }
  [[nodiscard]] bool lands(std::size_t row, Landing::Kind kind) const {
    return !landings.empty() && landings[row].kind == kind;
  }
  /// The probability that a path goes on after choosing the row.
  [[nodiscard]] double survival(std::size_t row, Wall wall) const {
    if (lands(row, Landing::Kind::AtTarget)) return 0;
    return lands(row, Landing::Kind::AtWall) ? 1 - wall.release : 1;
  }

  /// The options of the nearest state in the `table`, or where that is forbidden the first allowed.
  [[nodiscard]] Choices options_near(const StageTable* table) const;
  [[nodiscard]] StageTable tabulate(const Choices& options, Numbers values) const;
};

/// Returns nothing if there are more than `max_states`. Throws InputError if one of them has a
/// faulty rate or cost, or allows no decision.
std::optional<DecisionProcess> explore_box(const DecisionGroups& groups, const Box& box,
                                           std::size_t max_states);

/// The Markov chain that a policy makes of the process.
///
/// Where decisions are held, a node is a state together with the option in force, and the next
/// decision comes after an exponential time with the step's mean. That chain has the same paths as
/// the true one and nearly its slow modes, so it serves for questions of reach and to precondition.
struct PolicyChain {
  PolicyChain(const DecisionProcess& process, const Choices& options, Wall wall);

  /// The node in which a path is just after it has decided in the `state`.
  [[nodiscard]] std::size_t node_of(std::size_t state) const {
    return entries.empty() ? state : entries[state];
  }

  RateMatrix matrix;
  std::size_t layers;                ///< The nodes of one state, which lie side by side.
  std::vector<std::size_t> entries;  ///< By state, where decisions are held.
  Numbers survivals;                 ///< Of each state's impulse, if there is one.
};

}  // namespace jumpctl::core
