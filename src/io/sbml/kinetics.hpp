// Analyses a kinetic law: splits it into its two directions, and recognises mass action in each.
#pragma once

#include "io/sbml/quantities.hpp"

namespace jumpctl::core {

/// Molecules, by the name of their species.
using Side = std::map<std::string, std::int64_t>;

struct Directions {
  Term forward{0.0};
  Term backward{0.0};
};

/// A reversible law as the difference of two rates, each of which is 0 where it has nothing to
/// consume. A law that cannot be negative is all forward. `jump` is products minus reactants.
std::optional<Directions> split_law(Quantities& quantities, const Term& law, const Side& jump);

/// Whether the form of the rate allows it to be below 0, in any state and at any time.
bool may_turn_negative(Quantities& quantities, const Term& rate);

struct MassAction {
  Term rate;
  Side reactants;  ///< These include the catalysts.
};

/// Succeeds if `law` is a rate times x(x-1)... for some species, which must include all that the
/// `jump` consumes.
std::optional<MassAction> as_mass_action(Quantities& quantities, const Term& law, const Side& jump);

}  // namespace jumpctl::core
