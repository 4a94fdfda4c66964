#pragma once

#include "policy/feature_map.hpp"
#include "policy/stage_table.hpp"

namespace jumpctl::core {

/// Scales each species by its standard deviation over `states`, and by how much of `values` it
/// explains.
FeatureMap choose_features(const Problem& problem, const StateSet& states, const QValues& values);

/// Returns the constant, the linear terms of the species that vary, and as many quadratic terms as
/// their number allows, in that order.
std::vector<Monomial> choose_terms(const StateSet& states, const FeatureMap& features);

}  // namespace jumpctl::core
