// How many molecules a species' unit of substance stands for.
#pragma once

#include <map>

#include "io/problem/draft.hpp"
#include "io/sbml/document.hpp"

namespace jumpctl::core {

/// By species id. Where the file leaves a choice, the reading is added to `notes`.
std::map<std::string, double> molecules_per_unit(const sbml::Model& model,
                                                 const ImportWishes& wishes,
                                                 std::vector<std::string>& notes);

}  // namespace jumpctl::core
