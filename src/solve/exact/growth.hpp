// Grows a set of states along the dynamics. The probability that leaves the set is passed on from
// state to state by the jump chain, and the state outside that has received the most is added next.
#pragma once

#include <map>
#include <memory>

#include "parallel/job.hpp"
#include "policy/state_set.hpp"
#include "solve/box/lattice.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct Inflow {
  std::map<std::vector<double>, double> by_state;  ///< The states must lie outside the set.
  Numbers by_control;                              ///< Each control's share of the probability.
};

/// Adds up to `count` states, all within `allowed`. A state with an invalid rate or cost is left
/// out if it is all but unreachable, and otherwise throws InputError. The master does the work, and
/// every rank must call this.
std::shared_ptr<const StateSet> grow_states(const Run& run, const StateSet& states,
                                            const Inflow& inflow, std::size_t count,
                                            const Box& allowed);

}  // namespace jumpctl::core
