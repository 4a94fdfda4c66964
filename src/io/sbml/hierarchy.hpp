// Models that are composed of others, by the SBML package comp.
#pragma once

#include <functional>

#include "io/sbml/document.hpp"

namespace jumpctl::core {

/// Reads the document that an external model definition names, at `where`.
using DocumentSource =
    std::function<std::unique_ptr<SBMLDocument>(const std::string& name, const Location& where)>;

/// Writes out the submodels. Returns false if libSBML cannot, which then logs its reasons in the
/// document. Throws InputError for a hierarchy that has no end, or is past the limits.
bool flatten(SBMLDocument& document, const std::string& source, const DocumentSource& read);

}  // namespace jumpctl::core
