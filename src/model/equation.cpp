#include "model/equation.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"
#include "model/vocabulary.hpp"

namespace jumpctl::core {
namespace {

using Tally = std::map<std::size_t, std::int64_t>;

Molecules parse_term(std::string_view term, const NameList& species, const Location& where) {
  const std::size_t digits = std::min(term.find_first_not_of("0123456789."), term.size());
  const double number = digits == 0 ? 1 : parse_number(term.substr(0, digits)).value_or(0);
  std::string_view name = trim(term.substr(digits));
  if (digits > 0 && name.starts_with('*')) name = trim(name.substr(1));
  const auto member = split_subscripted(name);
  if (!member) {
    refuse(where, "expected a term like 'A' or '2 A', not {}", quote(term));
  }
  if (number < 1 || number > limits::kCoefficient || number != std::floor(number)) {
    refuse(where, "the coefficient of {} must be a whole number from 1 to {}", quote(name),
           limits::kCoefficient);
  }
  const auto found = species.find(member->name());
  if (!found) refuse(where, "{}", unknown_member("species", member->name(), species.all()));
  return {*found, static_cast<std::int64_t>(number)};
}

Tally parse_side(std::string_view side, const NameList& species, const Location& where) {
  Tally tally;
  side = trim(side);
  if (side.empty() || side == "0" || side == "∅") return tally;
  for (const std::string_view term : split_between_members(side, '+')) {
    const Molecules molecules = parse_term(trim(term), species, where);
    tally[molecules.species] += molecules.number;
  }
  return tally;
}

std::vector<Molecules> nonzero(const Tally& tally) {
  std::vector<Molecules> list;
  for (const auto& [species, number] : tally) {
    if (number != 0) list.push_back({species, number});
  }
  return list;
}

}  // namespace

std::int64_t Equation::order() const {
  std::int64_t total = 0;
  for (const Molecules& reactant : reactants) total += reactant.number;
  return total;
}

Equation parse_equation(std::string_view text, const Vocabulary& vocabulary,
                        const Location& where) {
  const Location context = fmt::format("{}: in {}", where, quote(text));
  const NameList& species = vocabulary.species;
  std::string plain = vocabulary.in_plain_signs(text);
  for (const char* arrow : {"→", "-->", "=>"}) plain = replace_all(plain, arrow, "->");
  if (mask_subscripts(plain).find('<') != std::string::npos) {
    refuse(context, "write each direction as a reaction of its own, with '->'");
  }
  const std::size_t at = plain.find("->");
  if (at == std::string::npos || at != plain.rfind("->")) {
    refuse(context, "an equation needs exactly one '->'");
  }
  const Tally reactants = parse_side(plain.substr(0, at), species, context);
  Tally jump = parse_side(plain.substr(at + 2), species, context);
  for (const auto& [index, number] : reactants) jump[index] -= number;
  return {nonzero(reactants), nonzero(jump), std::string(trim(text))};
}

}  // namespace jumpctl::core
