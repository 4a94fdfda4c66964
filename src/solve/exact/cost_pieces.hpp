// A running cost that varies continuously in time is integrated as a line on each of some pieces.
#pragma once

#include <numbers>

#include "model/timeline.hpp"
#include "policy/state_set.hpp"

namespace jumpctl::core {

/// The line passes through the two points of Gauss's rule, which lie this share of a piece from its
/// middle.
inline constexpr double kGaussOffset = std::numbers::inv_sqrt3 / 2;

/// Returns the ends of the pieces. In some sample states, a piece is halved while the rules of
/// Gauss and Simpson disagree on it, or while interval arithmetic allows a pulse between their
/// points.
std::vector<double> linear_pieces(const Problem& problem, const StateSet& states,
                                  std::size_t control, const SubInterval& interval);

}  // namespace jumpctl::core
