#include "io/sbml/hierarchy.hpp"

#include <sbml/conversion/ConversionProperties.h>
#include <sbml/packages/comp/common/CompExtensionTypes.h>
#include <sbml/packages/comp/util/SBMLResolver.h>
#include <sbml/packages/comp/util/SBMLResolverRegistry.h>
#include <sbml/packages/comp/util/SBMLUri.h>

#include <map>
#include <mutex>

#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// By the name that external model definitions give them.
using Documents = std::map<std::string, std::unique_ptr<SBMLDocument>>;

const CompSBMLDocumentPlugin* definitions_in(const SBMLDocument& document) {
  return dynamic_cast<const CompSBMLDocumentPlugin*>(document.getPlugin("comp"));
}

void read_externals(const SBMLDocument& document, const std::string& source,
                    const DocumentSource& read, Documents& known) {
  constexpr std::size_t kMaxDocuments = 100;
  const auto* definitions = definitions_in(document);
  for (unsigned i = 0; definitions != nullptr && i < definitions->getNumExternalModelDefinitions();
       ++i) {
    const auto& external = *definitions->getExternalModelDefinition(i);
    const std::string& name = external.getSource();
    const Location where = place_in_file(external, source);
    if (known.contains(name)) continue;
    if (name.find(':') != std::string::npos || name.starts_with('/'))
      refuse(where, "the source {} is not followed; give a path from this file", quote(name));
    if (known.size() == kMaxDocuments)
      refuse(where, "the model is spread over more than the limit of {} files", kMaxDocuments);
    read_externals(*(known[name] = read(name, where)), name, read, known);
  }
}

/// Counts the parts of a model with its submodels written out, before libSBML spends time on that.
class PartCounter {
 public:
  PartCounter(const Documents& documents, Location where)
      : documents_(documents), where_(std::move(where)) {}

  void count(const SBMLDocument& document, const std::string& id, std::size_t depth) {
    constexpr std::size_t kMaxDepth = 50;
    if (depth > kMaxDepth) refuse(where_, "the submodels contain each other in a circle");
    const auto* definitions = definitions_in(document);
    const sbml::Model* model = document.getModel();
    if (definitions != nullptr && !id.empty()) {
      if (const auto* external = definitions->getExternalModelDefinition(id))
        return count(*documents_.at(external->getSource()), external->getModelRef(), depth + 1);
      if (const auto* definition = definitions->getModelDefinition(id)) model = definition;
    }
    if (model == nullptr) return;
    if (!id.empty() && model->getId() != id)
      refuse(where_, "a submodel refers to the model {}, which is not defined", quote(id));
    parts_ += 1 + model->getNumSpecies() + model->getNumParameters() + model->getNumReactions();
    if (parts_ > limits::kParameters)
      refuse(where_, "written out, the submodels have more than the limit of {} parts",
             limits::kParameters);
    const auto* plugin = dynamic_cast<const CompModelPlugin*>(model->getPlugin("comp"));
    for (unsigned i = 0; plugin != nullptr && i < plugin->getNumSubmodels(); ++i)
      count(document, plugin->getSubmodel(i)->getModelRef(), depth + 1);
  }

 private:
  const Documents& documents_;
  Location where_;
  std::size_t parts_ = 0;
};

/// Stands in for libSBML's own resolver, which would open files without our limits.
class KnownDocuments final : public SBMLResolver {
 public:
  explicit KnownDocuments(const Documents& documents) : documents_(&documents) {}

  [[nodiscard]] SBMLResolver* clone() const override { return new KnownDocuments(*this); }

  [[nodiscard]] SBMLDocument* resolve(const std::string& uri,
                                      const std::string& /*base*/) const override {
    for (const auto& [name, document] : *documents_) {
      if (name == uri || SBMLUri(name).getUri() == uri) return document->clone();
    }
    return nullptr;
  }

  [[nodiscard]] SBMLUri* resolveUri(const std::string& uri,
                                    const std::string& /*base*/) const override {
    return new SBMLUri(uri);
  }

 private:
  const Documents* documents_;
};

}  // namespace

bool flatten(SBMLDocument& document, const std::string& source, const DocumentSource& read) {
  Documents documents;
  read_externals(document, source, read, documents);
  PartCounter(documents, place_in_file(*document.getModel(), source)).count(document, "", 0);

  static std::mutex registry_mutex;
  const std::lock_guard lock(registry_mutex);
  SBMLResolverRegistry& registry = SBMLResolverRegistry::getInstance();
  std::vector<std::unique_ptr<SBMLResolver>> usual;
  for (; registry.getNumResolvers() > 0; registry.removeResolver(0))
    usual.emplace_back(registry.getResolverByIndex(0)->clone());
  const KnownDocuments resolver(documents);
  registry.addResolver(&resolver);
  ConversionProperties options;
  options.addOption("flatten comp", true);
  options.addOption("performValidation", false);
  options.addOption("abortIfUnflattenable", "none");
  const bool is_flat = document.convert(options) == LIBSBML_OPERATION_SUCCESS;
  registry.removeResolver(0);
  for (const auto& restored : usual) registry.addResolver(restored.get());
  return is_flat;
}

}  // namespace jumpctl::core
