// The chain rule, for rateOf and for concentrations in a compartment that grows.
#pragma once

#include <optional>

#include "io/sbml/term.hpp"

namespace jumpctl::core {

/// Returns the derivative of `term` by the time, given that of each name, or nothing if it has a
/// function without a known derivative.
std::optional<Term> differentiate(const Term& term,
                                  const std::function<Term(const std::string& name)>& rate_of);

}  // namespace jumpctl::core
