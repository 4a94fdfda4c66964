#pragma once

#include "io/sbml/quantities.hpp"

namespace jumpctl::core {

/// Marks the species that some reaction changes as part of the state.
void find_reacting_species(const SbmlDocument& document, Quantities& quantities);

/// A reversible reaction becomes two. `size` is N: SBML rates are in counts already, so the scaling
/// of mass action by N is divided out.
void import_reactions(const SbmlDocument& document, Quantities& quantities, double size,
                      Draft& draft);

}  // namespace jumpctl::core
