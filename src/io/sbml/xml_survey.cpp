#include "io/sbml/xml_survey.hpp"

#include <algorithm>
#include <vector>

#include "model/diagnostics.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// MathML spends about two elements on each level of an expression, and the 20 allows for the SBML
/// elements around it.
constexpr std::size_t kDeepest = 2 * limits::kExpressionDepth + 20;

class XmlSurvey {
 public:
  XmlSurvey(std::string_view text, const std::string& source) : text_(text), source_(source) {}

  void run() {
    for (at_ = text_.find('<'); at_ < text_.size(); at_ = text_.find('<', at_)) {
      if (skip("<!--", "-->") || skip("<![CDATA[", "]]>") || skip("<?", "?>")) continue;
      if (text_.substr(at_).starts_with("<!"))
        refuse(place(), "a document type declaration is not read, since it could name other files");
      if (!skip("</", ">")) {
        open_element();
      } else if (!open_.empty()) {
        open_.pop_back();
      }
    }
  }

 private:
  struct Open {
    std::string_view name;
    std::size_t children = 0;
  };

  bool skip(std::string_view opening, std::string_view closing) {
    if (!text_.substr(at_).starts_with(opening)) return false;
    at_ = text_.find(closing, at_ + opening.size());
    return true;
  }

  void open_element() {
    std::string_view name = text_.substr(at_ + 1, text_.find_first_of(" \t\r\n/>", at_) - at_ - 1);
    name.remove_prefix(name.find(':') + 1);
    count(++elements_, limits::kDocumentParts, "XML elements");
    count(open_.size(), kDeepest, "levels of nested elements");
    if (!open_.empty()) count_child(open_.back());
    for (at_ = text_.find_first_of("\"'>", at_); at_ < text_.size() && text_[at_] != '>';
         at_ = text_.find_first_of("\"'>", at_ + 1)) {
      at_ = std::min(text_.find(text_[at_], at_ + 1), text_.size());
      count(++attributes_, 4 * limits::kDocumentParts, "XML attributes");
    }
    if (at_ < text_.size() && text_[at_ - 1] != '/') open_.push_back({name});
  }

  void count_child(Open& parent) {
    ++parent.children;
    if (parent.name == "apply") count(++operands_, limits::kExpressionNodes, "terms in a formula");
    if (parent.name == "math") operands_ = 0;
    if (parent.name == "listOfSpecies") count(parent.children, limits::kSpecies, "species");
    if (parent.name == "listOfReactions") count(parent.children, limits::kReactions, "reactions");
    if (parent.name == "listOfParameters")
      count(parent.children, limits::kParameters, "parameters");
    if (parent.name == "listOfEvents") count(parent.children, limits::kEvents, "events");
  }

  void count(std::size_t number, std::size_t limit, std::string_view things) const {
    if (number > limit) refuse(place(), "the file has more than the limit of {} {}", limit, things);
  }

  [[nodiscard]] Location place() const {
    const std::string_view before = text_.substr(0, at_);
    return fmt::format("{}:{}", source_, 1 + std::count(before.begin(), before.end(), '\n'));
  }

  std::string_view text_;
  const std::string& source_;
  std::size_t at_ = 0;
  std::vector<Open> open_;
  std::size_t elements_ = 0;
  std::size_t attributes_ = 0;
  std::size_t operands_ = 0;
};

}  // namespace

void survey_xml(std::string_view text, const std::string& source) { XmlSurvey(text, source).run(); }

}  // namespace jumpctl::core
