// The moves of a box's states, as distances in cells. The stencil has an array for each.
#pragma once

#include <vector>

#include "solve/box/lattice.hpp"

namespace jumpctl::core {

/// Where an event lands a path depends on the state, so each state is tried, up to this many.
inline constexpr double kMaxCellsWithStateTriggers = 250'000;

/// In order, without 0 and without those that cannot stay within the lattice.
std::vector<std::ptrdiff_t> distinct_offsets(const Problem& problem, const Lattice& lattice);

/// The furthest of them.
std::size_t stencil_radius(const std::vector<std::ptrdiff_t>& offsets);

}  // namespace jumpctl::core
