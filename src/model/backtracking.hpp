#pragma once

#include <span>

#include "model/factors.hpp"

namespace jumpctl::core {

/// Looks through all decisions for one that is allowed, a factor at a time and cheapest level
/// first. Interval arithmetic passes over the branches that cannot meet the constraints. Returns
/// false if there is none, and throws InputError if the search takes too long to tell.
bool backtrack(const Factors& factors, std::span<const float> costs, std::size_t stage, State state,
               Levels& levels);

}  // namespace jumpctl::core
