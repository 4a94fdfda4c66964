// The jumps of a box's states, as distances in cells. The stencil has an array of probabilities for
// each distinct distance.
#pragma once

#include <vector>

#include "solve/box/lattice.hpp"

namespace jumpctl::core {

/// An event that the state triggers can send each state somewhere else, so its offsets are found by
/// trying every cell on every rank. This limit bounds that serial work.
inline constexpr double kMaxCellsWithStateTriggers = 250'000;

/// Returns the offsets in order, without 0 and without those too long to stay within the lattice.
std::vector<std::ptrdiff_t> distinct_offsets(const Problem& problem, const Lattice& lattice);

/// The largest absolute offset.
std::size_t stencil_radius(const std::vector<std::ptrdiff_t>& offsets);

}  // namespace jumpctl::core
