#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/expression.hpp"

namespace jumpctl::core {

/// The names that an expression may use.
struct Vocabulary {
  std::vector<std::string> species;
  std::vector<std::string> parameters;
  std::map<std::string, Expression, std::less<>> formulas;

  /// `text` with the signs of word processors, such as a real minus or a long arrow, in ASCII. A
  /// sign that is part of some name is left alone.
  [[nodiscard]] std::string in_plain_signs(std::string_view text) const;
};

/// Whether expressions give `name` a meaning of their own.
bool is_reserved_name(std::string_view name);

}  // namespace jumpctl::core
