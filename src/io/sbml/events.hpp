#pragma once

#include "io/sbml/quantities.hpp"

namespace jumpctl::core {

/// Adds the events in the order of their priorities. Any quantity that an event makes depend on a
/// path's history becomes part of the state, so the reacting species must be known first.
void import_events(const SbmlDocument& document, Quantities& quantities, Draft& draft);

}  // namespace jumpctl::core
