// The exact method: the Bellman recursion without sampling error, on a set of states that grows
// until bounds from below and above enclose the optimum of the whole process. It suits a few
// species at counts in the hundreds. docs/theory/exact.md derives it.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// The open-loop ranking of `solution` may be empty. Refuses a problem that is far too large, and
/// warns if time or memory run out before the bounds have met.
void solve_exact(const Run& run, StageSink& sink, Solution& solution);

/// The same, unless that is estimated not to be quick. Then it returns why, and leaves only a lower
/// bound. The outcome does not depend on the ranks.
std::optional<std::string> try_exact(const Run& run, StageSink& sink, Solution& solution);

/// Raises the solution's lower bound as far as a moment's work allows.
void bound_cheaply(const Run& run, Solution& solution);

}  // namespace jumpctl::core
