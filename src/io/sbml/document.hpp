// An SBML file through libSBML, once it is known to hold nothing that cannot be simulated.
#pragma once

#include <sbml/SBMLTypes.h>

#include <memory>
#include <string>

#include "model/diagnostics.hpp"

/// libSBML's classes, which may be in the global namespace, and share their names with ours.
namespace jumpctl::core::sbml {
using Element = ::LIBSBML_CPP_NAMESPACE_QUALIFIER SBase;
using Event = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Event;
using Math = ::LIBSBML_CPP_NAMESPACE_QUALIFIER ASTNode;
using Model = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Model;
using Reaction = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Reaction;
using Species = ::LIBSBML_CPP_NAMESPACE_QUALIFIER Species;
using SpeciesReference = ::LIBSBML_CPP_NAMESPACE_QUALIFIER SpeciesReference;
}  // namespace jumpctl::core::sbml

namespace jumpctl::core {

LIBSBML_CPP_NAMESPACE_USE

class SbmlDocument {
 public:
  /// `text` is UTF-8. No other file is opened. `source` is what messages call it.
  SbmlDocument(std::string text, std::string source);

  [[nodiscard]] const sbml::Model& model() const { return *document_->getModel(); }

  /// "model.xml:34: <reaction> 'decay'"
  [[nodiscard]] Location locate(const sbml::Element& element) const;

 private:
  void refuse_errors() const;
  void refuse_unsupported() const;

  std::string source_;
  std::unique_ptr<SBMLDocument> document_;
};

}  // namespace jumpctl::core
