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

  /// Differentiates a term by the time.
  using RateOf = std::function<Term(const Term& term, const Location& where)>;

  MathReader(const sbml::Model& model, RateOf rate_of)
      : model_(model), rate_of_(std::move(rate_of)) {}

  /// Throws InputError for a delay, a function that expressions lack, or a term past the limits.
  Term read(const sbml::Math* math, const Meaning& meaning, const Location& where);

 private:
  Term call(const sbml::Math& math, const std::vector<Term>& args, const Location& where);

  const sbml::Model& model_;
  RateOf rate_of_;
  std::size_t depth_ = 0;
  std::size_t calls_ = 0;
  std::size_t nodes_ = 0;
};

}  // namespace jumpctl::core
