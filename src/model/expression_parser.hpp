#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/expression.hpp"

namespace jumpctl::core {

/// The names that an expression may use.
struct Vocabulary {
  std::vector<std::string> species;
  std::vector<std::string> parameters;
  bool time_allowed = false;
};

/// Throws InputError, naming `where` and the offending character.
Expression parse_expression(std::string_view text, const Vocabulary& vocabulary,
                            const Location& where);

/// Whether expressions give `name` a meaning of their own.
bool is_reserved_name(std::string_view name);

}  // namespace jumpctl::core
