// The optimal feedback policy on a box that jumps cannot leave.
#pragma once

#include "solve/box/lattice.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Estimates, for one box.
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
