// Parses the text of a draft into the expressions of a problem.
#pragma once

#include "io/problem/draft.hpp"
#include "model/vocabulary.hpp"

namespace jumpctl::core {

class Compiler {
 public:
  /// Fills in the problem's species, parameters, formulas, reactions and events.
  Compiler(const Draft& draft, Problem& problem);

  /// Parses an expression that may use the model's names.
  Expression compile(const Draft::Text& source);

  /// Whether any expression so far reads the parameter.
  [[nodiscard]] bool is_read(std::size_t parameter) const { return is_read_[parameter]; }

 private:
  Reaction compile(const Draft::Reaction& source);
  Event compile(const Draft::Event& source);

  Vocabulary vocabulary_;
  std::vector<bool> is_read_;
  std::size_t nodes_ = 0;
};

}  // namespace jumpctl::core
