#include "io/sbml/document.hpp"

#include <sbml/extension/SBasePlugin.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "io/sbml/hierarchy.hpp"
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

/// Whether the error is one that leaves no doubt about the model: a flag that is left out and has
/// a default in Level 2, an empty list, or parts out of order.
bool is_slip(const SBMLError& error) {
  constexpr std::array kSlips{EmptyListElement,         EmptyListInReaction,
                              EmptyListInKineticLaw,    IncorrectOrderInModel,
                              IncorrectOrderInReaction, IncorrectOrderInKineticLaw,
                              IncorrectOrderInEvent,    IncorrectOrderInConstraint,
                              MissingEventAssignment,   NoReactantsOrProducts};
  constexpr std::array kFlags{"constant",
                              "reversible",
                              "fast",
                              "boundaryCondition",
                              "hasOnlySubstanceUnits",
                              "useValuesFromTriggerTime",
                              "persistent",
                              "initialValue"};
  const std::string cause = cause_of(error);
  const auto is_missing = [&](const char* flag) {
    return cause.find(fmt::format("attribute '{}' is missing", flag)) != std::string::npos;
  };
  return std::ranges::count(kSlips, error.getErrorId()) > 0 ||
         std::ranges::any_of(kFlags, is_missing);
}

/// A package that is declared required matters only if some element or attribute is in it.
void check_packages(const SBMLDocument& document, std::string_view text, const std::string& source,
                    std::vector<std::string>& notes) {
  const XMLNamespaces* namespaces = document.getNamespaces();
  for (int i = 0; namespaces != nullptr && i < namespaces->getLength(); ++i) {
    const std::string prefix = namespaces->getPrefix(i);
    const std::string uri = namespaces->getURI(i);
    const auto has = [&](const std::string& sought, std::size_t from = 0) {
      return text.find(sought, from) != std::string_view::npos;
    };
    if (prefix.empty() || !uri.starts_with("http://www.sbml.org/sbml/level3/") ||
        uri.find("/comp/") != std::string::npos ||
        !(has(prefix + ":required=\"true\"") || has(prefix + ":required='true'")))
      continue;
    const std::size_t body = text.find('>', text.find(prefix + ":required="));
    const bool is_used = has("<" + prefix + ":", body) || has(" " + prefix + ":", body) ||
                         has(uri, body) || has("/symbols/" + prefix, body);
    if (is_used) {
      refuse(place_in_file(document, source),
             "the model requires the package {}, which is not supported", quote(prefix));
    }
    notes.push_back(
        fmt::format("the package {} is declared but not used, and is passed over", quote(prefix)));
  }
}

void refuse_errors(const SBMLDocument& document, const std::string& source,
                   std::vector<std::string>& notes) {
  std::vector<std::string> slips;
  for (unsigned i = 0; i < document.getNumErrors(); ++i) {
    const SBMLError& error = *document.getError(i);
    if ((!error.isError() && !error.isFatal()) || is_cosmetic(error) ||
        error.getErrorId() == RequiredPackagePresent)
      continue;
    const Location where = fmt::format("{}:{}", source, std::max(error.getLine(), 1U));
    if (!is_slip(error)) refuse(where, "the SBML cannot be read: {}", cause_of(error));
    slips.push_back(fmt::format("{}: {}", where, cause_of(error)));
  }
  if (document.getModel() == nullptr) refuse(source, "the file has no <model>");
  if (slips.empty()) return;
  notes.push_back(
      fmt::format("{} passed over, and a missing flag has its default of Level 2, as at {}",
                  slips.size() == 1 ? "a slip against the schema is"
                                    : fmt::format("{} slips against the schema are", slips.size()),
                  slips.front()));
}

std::unique_ptr<SBMLDocument> parse_sbml(std::string text, const std::string& source,
                                         std::vector<std::string>& notes) {
  if (text.find("sbml") == std::string::npos) refuse(source, "this is not an SBML file");
  survey_xml(text, source);
  declare_utf8(text);
  std::unique_ptr<SBMLDocument> document(SBMLReader().readSBMLFromString(text));
  check_packages(*document, text, source, notes);
  refuse_errors(*document, source, notes);
  document->getErrorLog()->clearLog();
  return document;
}

}  // namespace

Location place_in_file(const sbml::Element& element, const std::string& source) {
  std::string id = element.getId();
  if (const auto* rule = dynamic_cast<const sbml::Rule*>(&element)) id = rule->getVariable();
  if (const auto* assignment = dynamic_cast<const InitialAssignment*>(&element))
    id = assignment->getSymbol();
  const std::string own =
      fmt::format("<{}>{}", element.getElementName(), id.empty() ? "" : " " + quote(id));
  const sbml::Element* event = element.getAncestorOfType(SBML_EVENT);
  return fmt::format(
      "{}:{}: {}{}", source, element.getLine(), own,
      event != nullptr && event->isSetId() ? " of the event " + quote(event->getId()) : "");
}

SbmlDocument::SbmlDocument(const std::string& name, const SbmlSource& files,
                           std::vector<std::string>& notes) {
  auto [text, source] = files(name);
  source_ = source;
  document_ = parse_sbml(std::move(text), source_, notes);
  if (document_->getLevel() < 2)
    refuse(locate(*document_), "SBML Level 1 is not read; convert it to Level 2 or 3");
  if (document_->isPackageEnabled("comp")) {
    const auto read = [&](const std::string& other, const Location& where) {
      try {
        auto [other_text, other_source] =
            files((std::filesystem::path(name).parent_path() / other).string());
        return parse_sbml(std::move(other_text), other_source, notes);
      } catch (const InputError& error) {
        refuse(where, "{}", error.what());
      }
    };
    if (!flatten(*document_, source_, read)) {
      const SBMLErrorLog& log = *document_->getErrorLog();
      refuse(source_, "the submodels of the package 'comp' cannot be flattened{}",
             log.getNumErrors() > 0 ? ": " + cause_of(*log.getError(log.getNumErrors() - 1)) : "");
    }
  }
  refuse_unsupported();
}

void SbmlDocument::refuse_unsupported() const {
  for (unsigned i = 0; i < model().getNumRules(); ++i) {
    const auto& rule = *model().getRule(i);
    if (rule.isAlgebraic())
      refuse(locate(rule),
             "an algebraic rule cannot be simulated; solve it for one of its variables");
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
