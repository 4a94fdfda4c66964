#pragma once

#include <memory>

#include "policy/state_set.hpp"
#include "solve/box/lattice.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// The states of a box that get a row in the tables. Normally that is all of them. If a rate or a
/// cost is invalid somewhere in the box, only the states that can be reached from the start are
/// kept, and it is an error if one of those is invalid.
std::shared_ptr<const StateSet> box_states(const Run& run, const Lattice& lattice);

}  // namespace jumpctl::core
