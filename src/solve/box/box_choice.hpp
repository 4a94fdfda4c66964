// Chooses the box of states to which a method truncates the process, and checks that it fits in
// memory.
#pragma once

#include <optional>
#include <string>

#include "solve/box/lattice.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

/// Takes the ranges that the user has `given`. Every other species gets the range that pilot paths
/// cover under the best sequences of `ranking`.
Box choose_box(const Run& run, const DensityBox& given, const Ranking& ranking);

/// The same ranges in counts. Every other species gets its own bounds.
Box given_box(const Problem& problem, const DensityBox& given);

/// Says why so many `states` cannot be solved with `bytes` on each rank, if they cannot.
std::optional<std::string> why_too_large(const Run& run, double states, double bytes,
                                         double max_states);

/// The memory that the tables of so many states take on each rank.
double box_table_bytes(const Run& run, double cells);

}  // namespace jumpctl::core
