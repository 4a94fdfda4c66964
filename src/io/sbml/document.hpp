// An SBML file through libSBML, once it is known to hold nothing that cannot be simulated.
#pragma once

#include <sbml/SBMLTypes.h>

#include <memory>
#include <string>

#include "io/problem/draft.hpp"

/// libSBML's classes, which may be in the global namespace, and share their names with ours.
namespace jumpctl::core::sbml {
using Element = ::LIBSBML_CPP_NAMESPACE_QUALIFIER SBase;
using Event = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Event;
using Math = ::LIBSBML_CPP_NAMESPACE_QUALIFIER ASTNode;
using Model = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Model;
using Reaction = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Reaction;
using Rule = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Rule;
using Species = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Species;
using SpeciesReference = ::LIBSBML_CPP_NAMESPACE_QUALIFIER SpeciesReference;
}  // namespace jumpctl::core::sbml

namespace jumpctl::core {

LIBSBML_CPP_NAMESPACE_USE

/// SBML fixes its symbol and its unit at this value, which differs from today's SI constant in the
/// eighth digit. A mole is read with it too, so that the two cancel.
inline constexpr double kAvogadro = 6.02214179e23;

/// "model.xml:34: <reaction> 'decay'". A rule or an assignment is named by what it sets.
Location place_in_file(const sbml::Element& element, const std::string& source);

class SbmlDocument {
 public:
  /// Reads the file of this `name`, and flattens it with any that its submodels are defined in.
  /// Harmless slips are added to the `notes`.
  SbmlDocument(const std::string& name, const SbmlSource& files, std::vector<std::string>& notes);

  [[nodiscard]] const sbml::Model& model() const { return *document_->getModel(); }

  [[nodiscard]] Location locate(const sbml::Element& element) const {
    return place_in_file(element, source_);
  }

 private:
  void refuse_unsupported() const;

  std::string source_;
  std::unique_ptr<SBMLDocument> document_;
};

}  // namespace jumpctl::core
