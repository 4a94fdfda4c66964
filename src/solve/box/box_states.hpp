#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "policy/state_set.hpp"
#include "solve/box/lattice.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// The states of a box that get a row in the tables. Normally that is all of them. If a rate or a
/// cost is invalid somewhere in the box, only the states that can be reached from the start are
/// kept, and it is an error if one of those is invalid.
struct BoxStates {
  BoxStates(const Run& run, Lattice source);

  Lattice lattice;
  std::shared_ptr<const StateSet> states;
  std::vector<std::size_t> cells;  ///< The lattice cell of each state.
  std::vector<double> top_rates;   ///< The largest total propensity, by control.
  std::vector<bool> open_sides;    ///< Whether a jump leaves by each side; see `side_crossed`.
};

/// The side of the box that `state` lies beyond, if any: 2 s below species s, 2 s + 1 above.
std::optional<std::size_t> side_crossed(const Box& box, State state);

/// Writes where a reaction takes `state`, with the events that it triggers.
void successor_state(const Problem& problem, const Reaction& reaction, std::size_t control,
                     State state, double time, std::vector<double>& target);

}  // namespace jumpctl::core
