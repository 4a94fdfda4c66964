// The exact method for a long run: policy iteration in a box, which grows until the answer settles.
// See docs/theory/long-run.md.
#pragma once

#include "model/decision_groups.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

enum class BoxOutcome : std::uint8_t {
  Settled,
  TooLarge,   ///< The next box would take too much time or memory.
  Unsettled,  ///< Paths keep running into the walls, or the user allows no larger box.
};

/// Sets the solution's policy, value and bounds. Unless the answer has settled, the solution's last
/// warning says why; if even the first box is too large, it has no policy. Throws InputError if
/// there is no answer to be had.
BoxOutcome solve_in_growing_box(const Run& run, const DecisionGroups& groups, Solution& solution);

}  // namespace jumpctl::core
