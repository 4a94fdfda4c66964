// Solves the Kolmogorov equations by uniformization (Jensen, 1953). If q is at least every state's
// total rate and L is the generator, the process is the discrete chain P = I + L / q with steps at
// the times of a Poisson process of rate q. An expectation is then a Poisson-weighted sum of powers
// of P, with no error from time stepping.
//
// The work is the number of states times q times the duration, so this suits rates that are not
// stiff.
#pragma once

#include "solve/exact/chain.hpp"

namespace jumpctl::core {

/// The estimated core seconds of one integration, for `jumps` in all from `states`.
double price_of_uniformization(double states, double jumps, double mean_steps);

/// For each integration, the expected cost from each state over an interval of this `length`;
/// forward, the same with the generator transposed. Every rank must call this.
std::vector<Numbers> uniformize(const Domain& domain, std::vector<Integration> integrations,
                                double length, Boundary boundary, Direction direction);

/// For each chain, the net flow of probability into each state, given the `times` spent in all.
std::vector<Numbers> net_inflows(const Domain& domain, std::span<Chain* const> chains,
                                 const std::vector<Numbers>& times);

}  // namespace jumpctl::core
