#pragma once

#include "model/expander.hpp"
#include "model/vocabulary.hpp"

namespace jumpctl::core {

/// Throws InputError, naming `where` and the offending character. Formulas and sums are written out
/// in place.
Expression parse_expression(std::string_view text, const Vocabulary& vocabulary,
                            const Location& where);
/// The same for one of many expressions, whose sums share the limits of `expander`.
Expression parse_expression(std::string_view text, Expander& expander, const Location& where);

/// A loop's filter or a computed subscript, which may read only numbers, labels and variables.
struct IndexExpression {
  Expression value;                  ///< It reads the positions of the variables as its parameters.
  const Index* labels_of = nullptr;  ///< If set, the value is a position among this index's labels.
};

IndexExpression parse_index_expression(std::string_view text, const Vocabulary& vocabulary,
                                       std::span<const Binding> variables, const Location& where);

}  // namespace jumpctl::core
