#include "io/sbml/document.hpp"

#include <sbml/extension/SBasePlugin.h>

#include <algorithm>
#include <array>

#include "io/sbml/xml_survey.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// The text has been decoded already, whatever its own declaration says. Lines keep their numbers.
void declare_utf8(std::string& text) {
  const std::size_t start = std::min(text.find_first_not_of(" \t\r\n"), text.size());
  const std::size_t end = text.find("?>");
  if (text.compare(start, 6, "<?xml ") == 0 && end != std::string::npos)
    text.erase(start, end + 2 - start);
  text.insert(0, R"(<?xml version="1.0" encoding="UTF-8"?>)");
}

/// Faults in notes, annotations, ontology terms and drawings do not touch the mathematics.
bool is_cosmetic(const SBMLError& error) {
  const unsigned id = error.getErrorId();
  const bool in_metadata = (id >= MissingAnnotationNamespace && id <= MultipleAnnotations) ||
                           (id >= NotesNotInXHTMLNamespace && id <= OnlyOneNotesElementAllowed) ||
                           id == InvalidSBOTermSyntax || id == InvalidMetaidSyntax;
  // libSBML files some faults of a drawing under the core, and names the package only in words.
  constexpr std::array kWords{"The L3 package 'layout", "The L3 package 'render", "listOfLayouts",
                              "Package layout ", "Package render "};
  return in_metadata || error.getPackage() == "layout" || error.getPackage() == "render" ||
         std::any_of(kWords.begin(), kWords.end(), [&](const char* words) {
           return error.getMessage().find(words) != std::string::npos;
         });
}

/// libSBML gives a paragraph on the rule, and then a line on this case if it can.
std::string cause_of(const SBMLError& error) {
  const std::vector<std::string_view> lines = split(trim(error.getMessage()), '\n');
  const std::string_view last = trim(lines.back());
  if (lines.size() == 1 || last.starts_with("Reference:")) return error.getShortMessage();
  constexpr std::size_t kLongestCause = 300;  // The line may quote a formula of any length.
  return fmt::format("{}: {}", error.getShortMessage(), last.substr(0, kLongestCause));
}

}  // namespace

SbmlDocument::SbmlDocument(std::string text, std::string source) : source_(std::move(source)) {
  if (text.find("sbml") == std::string::npos) refuse(source_, "this is not an SBML file");
  survey_xml(text, source_);
  declare_utf8(text);
  document_.reset(SBMLReader().readSBMLFromString(text));
  refuse_errors();
  refuse_unsupported();
}

Location SbmlDocument::locate(const sbml::Element& element) const {
  return fmt::format("{}:{}: <{}>{}", source_, element.getLine(), element.getElementName(),
                     element.getId().empty() ? "" : fmt::format(" {}", quote(element.getId())));
}

void SbmlDocument::refuse_errors() const {
  for (unsigned i = 0; i < document_->getNumErrors(); ++i) {
    const SBMLError& error = *document_->getError(i);
    if ((!error.isError() && !error.isFatal()) || is_cosmetic(error)) continue;
    refuse(fmt::format("{}:{}", source_, std::max(error.getLine(), 1U)),
           "the SBML cannot be read: {}", cause_of(error));
  }
  if (document_->getModel() == nullptr) refuse(source_, "the file has no <model>");
}

void SbmlDocument::refuse_unsupported() const {
  if (document_->getLevel() < 2)
    refuse(locate(*document_), "SBML Level 1 is not read; convert it to Level 2 or 3");
  for (unsigned i = 0; i < document_->getNumPlugins(); ++i) {
    const std::string& package = document_->getPlugin(i)->getPackageName();
    if (document_->getLevel() < 3 || package == "l3v2extendedmath" ||
        !document_->getPackageRequired(package)) {
      continue;
    }
    refuse(locate(*document_), "the model requires the package {}, which is not supported{}",
           quote(package), package == "comp" ? "; flatten it first" : "");
  }
  for (unsigned i = 0; i < model().getNumRules(); ++i) {
    const auto& rule = *model().getRule(i);
    if (rule.isAssignment()) continue;
    refuse(locate(rule), "{} rule cannot be simulated as a jump process",
           rule.isRate() ? "a rate" : "an algebraic");
  }
  for (unsigned i = 0; i < model().getNumReactions(); ++i) {
    const sbml::Reaction& reaction = *model().getReaction(i);
    if (reaction.isSetFast() && reaction.getFast())
      refuse(locate(reaction), "a fast reaction has no rate, and cannot be simulated");
    if (!reaction.isSetKineticLaw() || !reaction.getKineticLaw()->isSetMath())
      refuse(locate(reaction), "the reaction has no kinetic law");
  }
}

}  // namespace jumpctl::core
