#pragma once

#include "model/vocabulary.hpp"

namespace jumpctl::core {

/// Throws InputError, naming `where` and the offending character. A formula is written out in
/// place.
Expression parse_expression(std::string_view text, const Vocabulary& vocabulary,
                            const Location& where);

}  // namespace jumpctl::core
