#include "io/problem/import_wishes.hpp"

#include <algorithm>
#include <cmath>

#include "io/problem/input_reader.hpp"
#include "io/problem/model_reader.hpp"
#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

void read_substance(const Field& field, ImportWishes& wishes) {
  if (!field.is_string() || parse_number(field.string())) {
    wishes.molecules_per_unit = field.positive();
  } else if (field.string() == "declared") {
    wishes.trust_units = true;
  } else if (field.string() != "auto") {
    field.fail("must be \"auto\", \"declared\", or the number of molecules in one unit");
  }
}

}  // namespace

ImportWishes read_import_wishes(const Field& root, double size) {
  ImportWishes wishes{.size = size};
  if (const auto table = root.find("import")) {
    if (const auto field = table->find("substance")) read_substance(*field, wishes);
  }
  for (const Field& field : root.entries_of("species", limits::kSpecies)) {
    if (has_subscript(field.name())) continue;
    if (const auto count = field.is_table() ? field.find("count") : field) {
      wishes.starts[field.name()] = {count->nonnegative(), field.where()};
    } else if (const auto density = field.find("density")) {
      wishes.starts[field.name()] = {std::round(density->nonnegative() * size), field.where()};
    }
  }
  for (const Field& field : root.entries_of("variables", limits::kSpecies)) {
    if (has_subscript(field.name()) || !field.is_table()) continue;
    if (const auto start = field.find("start"))
      wishes.starts[field.name()] = {start->number(), field.where()};
  }
  for (const Field& entry : root.entries_of("impulse", limits::kSpecies))
    wishes.pushed.emplace(stem_of(entry.name()));
  wishes.moved = wishes.pushed;
  if (const auto table = root.find("parameters")) {
    for (const auto& [name, field] : named_numbers(*table)) {
      if (!has_subscript(name)) wishes.starts[name] = {field.number(), field.where()};
    }
  }
  for (const auto& [name, field] : input_entries(root)) wishes.controlled[name] = field.where();
  for (const Field& control : root.elements_of("controls", limits::kControls)) {
    if (const auto set = control.find("set")) {
      for (const auto& [name, field] : named_numbers(*set)) wishes.controlled[name] = field.where();
    }
  }
  for (const Field& reaction : root.elements_of("reactions", limits::kReactions)) {
    const Field equation = reaction.require("equation");
    for (std::string_view rest = equation.string(); !rest.empty();) {
      const std::size_t length = name_length(rest);
      wishes.moved.emplace(rest.substr(0, length));
      rest.remove_prefix(std::max<std::size_t>(length, 1));
    }
  }
  for (const Field& event : root.elements_of("events", limits::kEvents)) {
    for (const Field& entry : event.entries_of("set", limits::kParameters))
      wishes.moved.emplace(stem_of(entry.name()));
  }
  for (const Field& field : root.elements_of("observe", limits::kParameters))
    wishes.observed.insert(field.string());
  const auto has_derivative = [](const Field& field) {
    return field.is_table() && field.find("derivative");
  };
  wishes.has_own_state =
      root.find("reactions") ||
      std::ranges::any_of(root.entries_of("variables", limits::kSpecies), has_derivative);
  return wishes;
}

}  // namespace jumpctl::core
