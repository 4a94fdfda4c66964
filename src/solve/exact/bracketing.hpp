// Solves on ever larger truncations until the bounds on the optimum meet, and decides how far to
// go.
#pragma once

#include "solve/exact/truncation.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Says why a truncation is not to be solved, given its estimated core seconds and those of all
/// before it.
using Veto = std::function<std::optional<std::string>(Truncation&, double price, double spent)>;

/// Gives the solution its policy and its bounds. Returns what stopped it before they met, if
/// anything did. If the user has given a box, the first truncation is that of `pilots`.
std::optional<std::string> bracket_optimum(const Run& run, const std::optional<Lattice>& pilots,
                                           const Veto& veto, StageSink& sink, Solution& solution);

/// Grows only the lower bound, for as long as that goes unnoticed.
void raise_lower_bound(const Run& run, Bounds& bounds);

}  // namespace jumpctl::core
