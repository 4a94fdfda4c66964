// Chooses the box of states to which a method truncates the process, and checks that it fits in
// memory.
#pragma once

#include <optional>
#include <string>

#include "solve/box/box_states.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

/// Takes the ranges that the user has `given`. Every other species gets the range that pilot paths
/// cover under the best sequences of `ranking`.
Box choose_box(const Run& run, const DensityBox& given, const Ranking& ranking);

/// Moves out each side that some jump crosses, unless the user has `given` it. Returns nothing if
/// no side can move.
std::optional<Box> grow_box(const Problem& problem, const BoxStates& current,
                            const DensityBox& given);

/// Says why a lattice cannot be solved with `bytes` on each rank, if it cannot.
std::optional<std::string> why_too_large(const Run& run, const Lattice& lattice, double bytes);

/// The memory that the tables of a box take on each rank.
double box_table_bytes(const Run& run, double cells);

}  // namespace jumpctl::core
