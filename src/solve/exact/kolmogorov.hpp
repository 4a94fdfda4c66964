// The backward and forward Kolmogorov equations of several chains at once, each by whichever of
// uniformization and the implicit method is estimated to be quicker. The choice does not depend on
// the cores. Every rank must make the same calls, and all vectors are parts.
#pragma once

#include "solve/exact/chain.hpp"

namespace jumpctl::core {

/// The estimated core seconds of either equation over this `length`.
double price_of_integration(const ChainShape& shape, double length);

/// The expected cost from each state. A path that is absorbed pays nothing more.
std::vector<Numbers> solve_backward(const Run& run, const Domain& domain,
                                    std::vector<Integration> integrations, double length,
                                    Boundary boundary);

/// Carries a distribution forward under each chain, with an absorbing boundary.
std::vector<Occupation> solve_forward(const Run& run, const Domain& domain,
                                      std::span<Chain* const> chains,
                                      const std::vector<Numbers>& starts, double length);

}  // namespace jumpctl::core
