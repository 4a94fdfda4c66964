// Solves the Kolmogorov equations of a stiff chain by an L-stable implicit method of order 7
// (Norsett, BIT 14, 63, 1974). Its work does not depend on the fastest rate, but grows with the
// square of the generator's bandwidth, so it suits few states or one species.
#pragma once

#include <optional>

#include "solve/exact/generator.hpp"

namespace jumpctl::core {

/// The estimated core seconds of `integrate_implicitly`, or infinity if it needs too much memory.
double price_of_implicit(const ChainShape& shape);

/// The expected cost from each state over an interval of this `length`; forward, the same with the
/// generator transposed. The steps are halved until the result settles. Returns nothing if that
/// would take more than an estimated `core_seconds`.
std::optional<Numbers> integrate_implicitly(const Generator& generator, double length,
                                            const IntervalCosts& costs, Boundary boundary,
                                            Direction direction, double core_seconds);

}  // namespace jumpctl::core
