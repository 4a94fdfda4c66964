#include "io/problem/input_reader.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

std::vector<double> listed_levels(const Field& field, const std::vector<Field>& elements) {
  if (elements.empty()) field.fail("needs at least one level");
  if (elements.size() > limits::kLevels)
    field.fail(fmt::format("has more than the limit of {} levels", limits::kLevels));
  std::vector<double> levels;
  std::set<double> seen;
  for (const Field& element : elements) {
    levels.push_back(element.number());
    if (!seen.insert(levels.back()).second)
      element.fail(fmt::format("repeats the level {}", levels.back()));
  }
  return levels;
}

/// The levels are the decimals that one would type, so that `dose == 0.6` can hold.
std::vector<double> even_levels(const Field& min, const Field& max, const Field& count) {
  const double low = min.number();
  const double high = max.number();
  if (high <= low) max.fail(fmt::format("must be above 'min', which is {}", low));
  std::vector<double> levels(count.whole(2, limits::kLevels), high);
  const auto steps = static_cast<double>(levels.size() - 1);
  // Near zero the two terms cancel, so a level has the rounding error of the ends.
  constexpr double kRounding = 1e-15;
  const double error = kRounding * std::max(-low, high);
  levels.front() = low;
  for (std::size_t k = 1; k + 1 < levels.size(); ++k) {
    const auto step = static_cast<double>(k);
    const double level = (low * (steps - step) + high * step) / steps;
    const double decimal = parse_number(fmt::format("{:.10g}", level)).value_or(level);
    levels[k] = std::fabs(decimal - level) <= error ? decimal : level;
    if (std::fabs(level) <= error) levels[k] = 0;
  }
  const auto is_finite = [](double level) { return std::isfinite(level); };
  if (!std::ranges::all_of(levels, is_finite) ||
      std::ranges::adjacent_find(levels, std::greater_equal()) != levels.end())
    count.fail("gives levels that are too close or too large to compute with");
  return levels;
}

}  // namespace

NamedFields input_entries(const Field& root) {
  NamedFields entries;
  for (const Field& field : root.entries_of("inputs", limits::kInputs)) {
    const auto has = [&](std::string_view key) { return field.find(key).has_value(); };
    const bool holds_locals = root.find("sbml") && field.is_table() &&
                              !has_subscript(field.name()) && !has("min") && !has("max") &&
                              !has("levels") && !has("file");
    if (!holds_locals) {
      entries.emplace_back(field.name(), field);
      continue;
    }
    for (const Field& local : field.entries(limits::kInputs))
      entries.emplace_back(field.name() + "." + local.name(), local);
  }
  return entries;
}

std::vector<std::vector<double>> read_levels(const Family& family, const FamilyReader& reader) {
  const Field& field = family.field;
  std::vector<std::vector<double>> levels;
  if (names_a_file(field)) {
    levels.assign(family.members.size(), listed_levels(field, reader.read_file(field, {})));
  } else if (field.is_table()) {
    field.allow_only({"min", "max", "levels"});
    const std::vector<Field> min = reader.values(field.require("min"), family);
    const std::vector<Field> max = reader.values(field.require("max"), family);
    const std::vector<Field> count = reader.values(field.require("levels"), family);
    for (std::size_t m = 0; m < min.size(); ++m)
      levels.push_back(even_levels(min[m], max[m], count[m]));
  } else {
    for (const Field& list : reader.lists(field, family))
      levels.push_back(
          listed_levels(list, list.is_list() ? list.elements(limits::kLevels) : std::vector{list}));
  }
  return levels;
}

void place_inputs_last(const std::vector<Input>& inputs, std::vector<std::string>& names,
                       std::vector<double>& values) {
  NameList input_names;
  std::vector<double> bases;
  for (const Input& input : inputs) {
    input_names.add(input.name);
    bases.push_back(input.levels.front());
  }
  const std::vector<std::string> old_names = std::exchange(names, {});
  const std::vector<double> old_values = std::exchange(values, {});
  for (std::size_t p = 0; p < old_names.size(); ++p) {
    if (const auto input = input_names.find(old_names[p])) {
      bases[*input] = old_values[p];
    } else {
      names.push_back(old_names[p]);
      values.push_back(old_values[p]);
    }
  }
  names.insert(names.end(), input_names.all().begin(), input_names.all().end());
  values.insert(values.end(), bases.begin(), bases.end());
}

}  // namespace jumpctl::core
