#pragma once

#include "io/sbml/rounding.hpp"

namespace jumpctl::core {

/// Adds the events in the order of their priorities. Any quantity that an event makes depend on a
/// path's history becomes part of the state, so the reacting species must be known first.
void import_events(const SbmlDocument& document, Quantities& quantities, Roundings& roundings,
                   Draft& draft);

}  // namespace jumpctl::core
