// Reaction equations such as "A + 2 B -> C".
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "model/diagnostics.hpp"

namespace jumpctl::core {

struct Vocabulary;

struct Molecules {
  std::size_t species = 0;
  std::int64_t number = 0;

  friend auto operator<=>(const Molecules&, const Molecules&) = default;
};

/// Both lists are ordered by species, name a species at most once, and hold no zeros.
struct Equation {
  std::vector<Molecules> reactants;
  std::vector<Molecules> jump;  ///< Products minus reactants.
  std::string text;

  /// The number of molecules consumed.
  [[nodiscard]] std::int64_t order() const;
};

Equation parse_equation(std::string_view text, const Vocabulary& vocabulary, const Location& where);

}  // namespace jumpctl::core
