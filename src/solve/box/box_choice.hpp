// Which box to solve on, and whether it can be afforded.
#pragma once

#include <optional>
#include <string>

#include "solve/box/box_states.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

/// The ranges that the user has `given`, and for the other species what pilot paths cover under
/// the best sequences of `ranking`.
Box choose_box(const Run& run, const DensityBox& given, const Ranking& ranking);

/// Moves out each side that some jump crosses, unless it is `given`. Empty if there is none.
std::optional<Box> grow_box(const Problem& problem, const BoxStates& current,
                            const DensityBox& given);

/// Says why a lattice cannot be solved with `bytes` on each rank, if it cannot.
std::optional<std::string> why_too_large(const Run& run, const Lattice& lattice, double bytes);

/// What the tables of a box take on each rank.
double box_table_bytes(const Run& run, double cells);

}  // namespace jumpctl::core
