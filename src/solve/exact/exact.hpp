// The exact method: the Bellman recursion without sampling error, on a box with a reflecting
// boundary. Its policy is optimal for that truncated process. It suits a few species at counts in
// the hundreds. docs/theory/exact.md derives it.
#pragma once

#include "solve/box/lattice.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// What solving one box is estimated to take.
struct ExactPrice {
  double core_seconds = 0;
  double bytes = 0;  ///< On each rank.
};

ExactPrice price_of_exact(const Run& run, const Lattice& lattice);

/// `solution` must hold the open-loop ranking. Refuses a box that cannot fit.
void solve_exact(const Run& run, StageSink& sink, Solution& solution);

/// The same, unless the value has not settled within an estimated `core_seconds`. Then it returns
/// why, and leaves no trace. The outcome does not depend on the ranks.
std::optional<std::string> try_exact(const Run& run, double core_seconds, StageSink& sink,
                                     Solution& solution);

}  // namespace jumpctl::core
