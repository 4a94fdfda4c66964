// MathML as terms, with the model's functions written out.
#pragma once

#include <map>

#include "io/sbml/document.hpp"
#include "io/sbml/term.hpp"

namespace jumpctl::core {

class MathReader {
 public:
  /// What an identifier stands for.
  using Meaning = std::function<Term(const std::string& id)>;

  explicit MathReader(const sbml::Model& model) : model_(model) {}

  /// Throws InputError for a delay, a function that expressions lack, or a term past the limits.
  Term read(const sbml::Math* math, const Meaning& meaning, const Location& where);

 private:
  Term call(const sbml::Math& math, const std::vector<Term>& args, const Location& where);

  const sbml::Model& model_;
  std::size_t depth_ = 0;
  std::size_t calls_ = 0;
  std::size_t nodes_ = 0;
};

}  // namespace jumpctl::core
