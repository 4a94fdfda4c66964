// The exact method for a long run: policy iteration in a box, which grows until the answer settles.
// See docs/theory/long-run.md.
#pragma once

#include "model/decision_groups.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Sets the solution's policy, value and bounds. Returns whether the answer has settled; if not,
/// the solution has a warning that says why. Throws InputError if there is no answer to be had.
bool solve_in_growing_box(const Run& run, const DecisionGroups& groups, Solution& solution);

}  // namespace jumpctl::core
