#pragma once

#include <string>

#include "io/problem/draft.hpp"

namespace jumpctl::core {

/// Reads SBML of Level 2 or 3. Throws InputError, naming the element, for whatever cannot be
/// simulated faithfully. docs/reference/sbml.md says how each part is read.
Draft import_sbml(const std::string& name, const SbmlSource& files, const ImportWishes& wishes);

}  // namespace jumpctl::core
