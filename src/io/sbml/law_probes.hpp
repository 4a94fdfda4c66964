// Tries a kinetic law where counts are 0, which the model's own ODE may never come near.
#pragma once

#include "io/sbml/kinetics.hpp"

namespace jumpctl::core {

/// Returns a species that the `jump` consumes, and without which the law can still be positive.
std::optional<std::string> species_that_blocks(Quantities& quantities, const Term& law,
                                               const Side& jump);

/// If the law is 0/0 in some state with counts of 0 in which the `jump` is possible, returns it
/// with a trace added to each divisor. That changes no other value, and keeps the law smooth.
std::optional<Term> with_defined_quotients(Quantities& quantities, const Term& law,
                                           const Side& jump);

}  // namespace jumpctl::core
