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
  for (const auto& [sign, ascii] : kPlainSigns) {
    if (plain.find(sign) == std::string::npos) continue;
    const auto has_sign = [sought = sign](const std::string& name) {
      return name.find(sought) != std::string::npos;
    };
    if (std::any_of(species.begin(), species.end(), has_sign) ||
        std::any_of(parameters.begin(), parameters.end(), has_sign) ||
        std::any_of(formulas.begin(), formulas.end(),
                    [&](const auto& formula) { return has_sign(formula.first); })) {
      continue;
    }
    plain = replace_all(plain, sign, ascii);
  }
  return plain;
}

bool is_reserved_name(std::string_view name) {
  return name == "N" || name == "t" || name == "and" || name == "or" || name == "not";
}

}  // namespace jumpctl::core
