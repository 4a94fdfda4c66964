#include "model/vocabulary.hpp"

#include <algorithm>

#include "model/text.hpp"

namespace jumpctl::core {
namespace {

constexpr std::pair<std::string_view, std::string_view> kPlainSigns[] = {
    {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "}, {"\u200b", ""}, {"−", "-"},   {"–", "-"},
    {"×", "*"},      {"·", "*"},      {"⋅", "*"},      {"÷", "/"},     {"≤", "<="},  {"≥", ">="},
    {"≠", "!="},     {"→", "->"},     {"⟶", "->"},     {"➔", "->"},    {"⇌", "<->"}, {"↔", "<->"},
    {"∅", "0"},      {"Ø", "0"},      {"ø", "0"},      {"⌀", "0"}};

}  // namespace

std::string Vocabulary::in_plain_signs(std::string_view text) const {
  std::string plain(text);
  if (std::ranges::none_of(text, is_utf8_continuation)) return plain;
  for (const auto& [sign, ascii] : kPlainSigns) {
    if (species.uses(sign) || parameters.uses(sign) || formulas.uses(sign) ||
        indices.names().uses(sign) || indices.labels().uses(sign))
      continue;
    plain = replace_all(plain, sign, ascii);
  }
  return plain;
}

bool is_reserved_name(std::string_view name) {
  return name == "N" || name == "t" || name == "and" || name == "or" || name == "not";
}

}  // namespace jumpctl::core
