#include "io/problem/model_reader.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

double read_count(const Field& field) {
  return static_cast<double>(field.whole(0, static_cast<std::uint64_t>(limits::kCount)));
}

/// An imported species has a start already, and need not be given one.
void read_species(const Field& field, double size, bool has_start, Species& species) {
  if (!field.is_table()) {
    species.start = read_count(field);
    return;
  }
  field.allow_only({"count", "density", "min", "max"});
  const auto count = field.find("count");
  const auto density = field.find("density");
  if (count ? density.has_value() : !density && !has_start)
    field.fail("needs one of 'count' and 'density'");
  if (count) species.start = read_count(*count);
  if (density) species.density = density->nonnegative();
  if (density) species.start = std::round(*species.density * size);
  if (const auto min = field.find("min")) species.min = read_count(*min);
  if (const auto max = field.find("max")) species.max = read_count(*max);
  if (species.min > species.max) field.fail("has a 'min' above its 'max'");
  const double highest = std::min(species.max, limits::kCount);
  if (species.start < species.min || species.start > highest) {
    refuse(count.value_or(density.value_or(field)).where(),
           "{} starts at {}, outside its bounds of {} to {:g}", quote(species.name), species.start,
           species.min, highest);
  }
}

class ModelReader {
 public:
  ModelReader(const Field& root, double size, Draft& draft)
      : root_(root), size_(size), draft_(draft), may_hide_size_(root.find("import").has_value()) {
    for (const auto& [id, name] : draft.imported) kinds_[name] = "part of the imported model";
  }

  void read() {
    for (const Field& field : root_.entries_of("species", limits::kSpecies)) add_species(field);
    if (draft_.species.empty()) root_.require("species").fail("must list at least one species");
    if (const auto table = root_.find("parameters")) {
      for (const auto& [name, field] : named_numbers(*table)) add_parameter(name, field);
    }
    for (const Field& field : root_.entries_of("formulas", limits::kParameters)) {
      declare(field.name(), field, "a formula");
      draft_.formulas.push_back(read_text(field));
    }
    for (const Field& field : root_.elements_of("reactions", limits::kReactions))
      add_reaction(field);
    for (const Field& field : root_.elements_of("events", limits::kEvents)) add_event(field);
    for (const Field& field : root_.elements_of("observe", limits::kParameters))
      draft_.observed.push_back({read_label(field), field.string(), field.where()});
  }

 private:
  void declare(const std::string& name, const Field& field, const char* kind) {
    if (name.empty() || name_length(name) != name.size()) {
      refuse(field.where(), "{} cannot be a name: use letters, digits and '_', and no digit first",
             quote(name));
    }
    if (is_reserved_name(name) && !(name == "N" && may_hide_size_)) {
      refuse(field.where(),
             "the name {} is reserved: N, t, and, or and not have their own meanings", quote(name));
    }
    if (const auto [entry, is_new] = kinds_.try_emplace(name, kind); !is_new)
      field.fail(fmt::format("has the name of {}", entry->second));
  }

  Species* imported_species(const std::string& id) {
    const auto found = std::find_if(
        draft_.species.begin(), draft_.species.end(),
        [&](const Species& species) { return species.name == draft_.imported.at(id); });
    return found == draft_.species.end() ? nullptr : &*found;
  }

  /// The import has already applied the start of an imported species; its bounds are read here.
  void add_species(const Field& field) {
    if (!draft_.imported.contains(field.name())) {
      declare(field.name(), field, "a species");
      draft_.species.push_back({.name = field.name(), .where = field.where()});
      read_species(field, size_, false, draft_.species.back());
    } else if (Species* species = imported_species(field.name())) {
      read_species(field, size_, true, *species);
    } else if (field.is_table()) {
      if (field.find("min") || field.find("max"))
        field.fail("takes no bounds, since no reaction changes it");
      field.allow_only({"count", "density"});
    }
  }

  void add_parameter(const std::string& name, const Field& field) {
    if (draft_.imported.contains(name)) return;
    if (!draft_.imported.empty() && name.find('.') != std::string::npos)
      refuse(field.where(), "{}", unknown_name("parameter", name, draft_.parameter_names));
    declare(name, field, "a parameter");
    draft_.parameter_names.push_back(name);
    draft_.parameters.push_back(field.number());
  }

  void add_reaction(const Field& field) {
    field.allow_only({"equation", "rate", "propensity"});
    const Field equation = field.require("equation");
    const auto rate = field.find("rate");
    const auto propensity = field.find("propensity");
    if (rate.has_value() == propensity.has_value())
      field.fail("needs one of 'rate' and 'propensity'");
    draft_.reactions.push_back({{.text = equation.string(), .where = equation.where()},
                                read_text(rate ? *rate : *propensity),
                                rate.has_value()});
  }

  void add_event(const Field& field) {
    field.allow_only({"name", "when", "set", "persistent", "late_values"});
    Draft::Event event{read_text(field.require("when"))};
    const auto name = field.find("name");
    event.trigger.name =
        name ? read_label(*name) : fmt::format("event {}", draft_.events.size() + 1);
    for (const Field& entry : field.require("set").entries(limits::kParameters))
      event.assignments.push_back(read_text(entry));
    if (const auto flag = field.find("persistent")) event.persistent = flag->boolean();
    if (const auto flag = field.find("late_values")) event.late_values = flag->boolean();
    draft_.events.push_back(std::move(event));
  }

  const Field& root_;
  double size_;
  Draft& draft_;
  bool may_hide_size_;  ///< An imported model's stored form may have an N of its own.
  std::map<std::string, const char*> kinds_;
};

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
    if (const auto count = field.is_table() ? field.find("count") : field) {
      wishes.starts[field.name()] = {count->nonnegative(), field.where()};
    } else if (const auto density = field.find("density")) {
      wishes.starts[field.name()] = {std::round(density->nonnegative() * size), field.where()};
    }
  }
  if (const auto table = root.find("parameters")) {
    for (const auto& [name, field] : named_numbers(*table))
      wishes.starts[name] = {field.number(), field.where()};
  }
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
      wishes.moved.insert(entry.name());
  }
  return wishes;
}

void read_model(const Field& root, double size, Draft& draft) {
  ModelReader(root, size, draft).read();
}

std::vector<std::pair<std::string, Field>> named_numbers(const Field& table) {
  std::vector<std::pair<std::string, Field>> numbers;
  for (const Field& field : table.entries(limits::kParameters)) {
    if (!field.is_table()) {
      numbers.emplace_back(field.name(), field);
      continue;
    }
    for (const Field& local : field.entries(limits::kParameters))
      numbers.emplace_back(field.name() + "." + local.name(), local);
  }
  return numbers;
}

Draft::Text read_text(const Field& field) {
  return {field.name(), field.is_string() ? field.string() : fmt::format("{}", field.number()),
          field.where()};
}

const std::string& read_label(const Field& field) {
  const std::string& label = field.string();
  if (label.empty() || std::any_of(label.begin(), label.end(), is_control_character))
    field.fail("must be one line of text, and not empty");
  return label;
}

}  // namespace jumpctl::core
