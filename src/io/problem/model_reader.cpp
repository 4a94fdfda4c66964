#include "io/problem/model_reader.hpp"

#include <algorithm>
#include <cmath>

#include "io/problem/input_reader.hpp"
#include "io/problem/series_reader.hpp"
#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"
#include "model/vocabulary.hpp"

namespace jumpctl::core {
namespace {

double read_count(const Field& field) {
  return static_cast<double>(field.whole(0, static_cast<std::uint64_t>(limits::kCount)));
}

/// What the file says about one species.
struct SpeciesFields {
  Field entry;
  std::optional<Field> count, density, min, max;
};

std::vector<SpeciesFields> species_fields(const Family& family, const FamilyReader& reader) {
  const Field& entry = family.field;
  std::vector<SpeciesFields> members(family.members.size(), {entry});
  const auto spread = [&](const std::optional<Field>& field,
                          std::optional<Field> SpeciesFields::*key) {
    if (!field) return;
    const std::vector<Field> values = reader.values(*field, family);
    for (std::size_t m = 0; m < members.size(); ++m) members[m].*key = values[m];
  };
  if (!entry.is_table() || (!family.axes.empty() && names_a_file(entry))) {
    spread(entry, &SpeciesFields::count);
    return members;
  }
  entry.allow_only({"count", "density", "min", "max", "unrounded"});
  spread(entry.find("count"), &SpeciesFields::count);
  spread(entry.find("density"), &SpeciesFields::density);
  spread(entry.find("min"), &SpeciesFields::min);
  spread(entry.find("max"), &SpeciesFields::max);
  return members;
}

/// An imported species, or one that a wider key has declared, has a start already.
void read_species(const SpeciesFields& fields, double size, bool has_start, Species& species) {
  const auto& [field, count, density, min, max] = fields;
  if (count ? density.has_value() : !density && !has_start)
    field.fail("needs one of 'count' and 'density'");
  if (count) species.start = read_count(*count);
  if (count) species.density.reset();
  if (const auto start = field.is_table() ? field.find("unrounded") : std::nullopt)
    species.unrounded = start->nonnegative();
  if (density) species.density = density->nonnegative();
  if (density) species.start = std::round(*species.density * size);
  if (min) species.min = read_count(*min);
  if (max) species.max = read_count(*max);
  if (species.min > species.max) field.fail("has a 'min' above its 'max'");
  const double highest = std::min(species.max, limits::kCount);
  if (species.start < species.min || species.start > highest) {
    refuse(count.value_or(density.value_or(field)).where(),
           "{} starts at {}, outside its bounds of {} to {:g}", quote(species.name), species.start,
           species.min, highest);
  }
}

std::optional<Draft::Text> read_for(const Field& table) {
  const auto loop = table.find("for");
  if (!loop) return std::nullopt;
  return Draft::Text{.text = loop->string(), .where = loop->where()};
}

void require_name(std::string_view name, const Field& field) {
  if (split_subscripted(name)) return;
  refuse(field.where(), "{} cannot be a name: use letters, digits and '_', and no digit first",
         quote(name));
}

class ModelReader {
 public:
  ModelReader(const Field& root, double size, const FamilyReader& families, Draft& draft)
      : root_(root),
        size_(size),
        families_(families),
        draft_(draft),
        may_hide_size_(root.find("import").has_value()),
        parameters_(draft.parameter_names) {
    for (const auto& [id, name] : draft.imported) kinds_[name] = "part of the imported model";
    for (const Species& species : draft.species) species_.add(species.name);
  }

  void read() {
    for (const Field& field : root_.entries_of("indices", limits::kProblemLabels)) {
      if (has_subscript(field.name())) field.fail("is an index, and so takes no subscript");
      declare(field.name(), field, "an index");
    }
    const NamedFields species = with_names(root_.entries_of("species", limits::kSpecies));
    for (const Family& family : families_.families(species, limits::kSpecies, "species"))
      add_species(family);
    const NamedFields variables = with_names(root_.entries_of("variables", limits::kSpecies));
    for (const Family& family : families_.families(variables, limits::kSpecies, "variables"))
      add_variables(family);
    if (draft_.species.empty() && draft_.variables.empty())
      root_.require("species").fail("must list at least one species");
    if (const auto table = root_.find("parameters")) {
      for (const Family& family :
           families_.families(named_numbers(*table), limits::kParameters, "parameters"))
        add_parameters(family);
    }
    for (const Family& family : families_.families(input_entries(root_), limits::kInputs, "inputs"))
      add_inputs(family);
    place_inputs_last(draft_.inputs, draft_.parameter_names, draft_.parameters);
    for (const Field& field : root_.entries_of("series", limits::kParameters)) {
      if (has_subscript(field.name())) field.fail("is a series, and so takes no subscript");
      declare(field.name(), field, "a series");
      draft_.series.push_back(read_series(field, families_.tables(), families_.notes()));
    }
    for (const Field& field : root_.entries_of("impulse", limits::kSpecies))
      draft_.impulse.push_back(read_text(field));
    for (const Field& field : root_.entries_of("formulas", limits::kParameters)) {
      declare(field.name(), field, "a formula");
      draft_.formulas.push_back(read_text(field));
    }
    for (const Field& field : root_.entries_of("constraints", limits::kConstraints))
      add_constraint(field);
    for (const Field& field : root_.elements_of("reactions", limits::kReactions))
      add_reaction(field);
    for (const Field& field : root_.elements_of("events", limits::kEvents)) add_event(field);
    for (const Field& field : root_.elements_of("observe", limits::kParameters))
      draft_.observed.push_back({read_label(field), field.string(), field.where()});
  }

 private:
  /// Several keys may declare members of one family, which then takes the name for itself.
  void declare(const std::string& key, const Field& field, std::string_view kind) {
    require_name(key, field);
    const std::string name(stem_of(key));
    if (is_reserved_name(name) && !(key == "N" && may_hide_size_)) {
      refuse(field.where(),
             "the name {} is reserved: N, t, and, or and not have their own meanings", quote(name));
    }
    const std::string role = fmt::format("{}{}", kind, has_subscript(key) ? " family" : "");
    const auto [entry, is_new] = kinds_.try_emplace(name, role);
    if (!is_new && !(has_subscript(key) && entry->second == role))
      field.fail(fmt::format("has the name of {}", entry->second));
  }

  /// Adds a member to `names` and returns its position. An exception must find it there instead.
  std::size_t place(const std::string& name, const Family& family, std::string_view kind,
                    NameList& names) {
    if (!family.is_exception) {
      declare(name, family.field, kind);
      names.add(name);
    }
    const auto position = names.find(name);
    if (!position) refuse(family.field.where(), "{}", unknown_member("member", name, names.all()));
    return *position;
  }

  void add_species(const Family& family) {
    if (draft_.imported.contains(family.members.front())) return bound_imported_species(family);
    const std::vector<SpeciesFields> fields = species_fields(family, families_);
    for (std::size_t m = 0; m < fields.size(); ++m) {
      const std::size_t s = place(family.members[m], family, "a species", species_);
      if (!family.is_exception)
        draft_.species.push_back({.name = family.members[m], .where = family.field.where()});
      read_species(fields[m], size_, family.is_exception, draft_.species[s]);
    }
  }

  /// The import has already applied the start of an imported species.
  void bound_imported_species(const Family& family) {
    const Field& field = family.field;
    if (const auto s = species_.find(draft_.imported.at(field.name()))) {
      read_species(species_fields(family, families_).front(), size_, true, draft_.species[*s]);
    } else if (field.is_table()) {
      if (field.find("min") || field.find("max"))
        field.fail("takes no bounds, since no reaction changes it");
      field.allow_only({"count", "density"});
    }
  }

  void add_variables(const Family& family) {
    const Field& field = family.field;
    if (!field.is_table()) field.fail(R"(must be a table, as in { start = 0, derivative = "-x" })");
    field.allow_only({"start", "derivative"});
    // The import has already applied the start of an imported variable.
    if (draft_.imported.contains(family.members.front())) return field.allow_only({"start"});
    const auto key = [&](std::string_view name) {
      return family.is_exception ? field.find(name) : field.require(name);
    };
    const std::optional<Field> derivative = key("derivative");
    const std::vector<Field> starts =
        key("start") ? families_.values(field.require("start"), family) : std::vector<Field>();
    for (std::size_t m = 0; m < family.members.size(); ++m) {
      const std::size_t place_among_own =
          place(family.members[m], family, "a variable", variables_);
      if (!family.is_exception) draft_.variables.emplace_back();
      Draft::Variable& variable = draft_.variables[imported_variables_ + place_among_own];
      if (derivative) {
        variable.derivative = read_text(*derivative);
        variable.derivative.name = family.members[m];
        variable.key = field.name();
      }
      if (starts.empty()) continue;
      variable.start = starts[m].number();
      if (std::fabs(variable.start) > limits::kCount)
        starts[m].fail(fmt::format("is past the limit of {:g}", limits::kCount));
    }
  }

  void refuse_unknown_local(const std::string& name, const Field& field) const {
    if (!draft_.imported.empty() && stem_of(name).find('.') != std::string::npos)
      refuse(field.where(), "{}", unknown_name("parameter", name, draft_.parameter_names));
  }

  void add_parameters(const Family& family) {
    if (draft_.imported.contains(family.members.front())) return;
    refuse_unknown_local(family.members.front(), family.field);
    const std::vector<Field> values = families_.values(family.field, family);
    for (std::size_t m = 0; m < values.size(); ++m) {
      const std::size_t p = place(family.members[m], family, "a parameter", parameters_);
      if (!family.is_exception) draft_.parameter_names.push_back(family.members[m]);
      draft_.parameters.resize(parameters_.size());
      draft_.parameters[p] = values[m].number();
    }
  }

  void add_inputs(const Family& family) {
    const std::vector<std::vector<double>> levels = read_levels(family, families_);
    for (std::size_t m = 0; m < levels.size(); ++m) {
      const std::string name = input_name(family.members[m], family.field);
      const Input input{name, levels[m], family.field.where()};
      if (family.is_exception) {
        draft_.inputs[place(name, family, "an input", inputs_)] = input;
        continue;
      }
      if (!parameters_.contains(name)) declare(name, family.field, "an input");
      if (!inputs_.add(name)) family.field.fail("names an input twice");
      draft_.inputs.push_back(input);
    }
  }

  [[nodiscard]] std::string input_name(const std::string& id, const Field& field) const {
    const auto imported = draft_.imported.find(id);
    if (imported == draft_.imported.end()) {
      refuse_unknown_local(id, field);
      return id;
    }
    if (!parameters_.contains(imported->second))
      refuse(field.where(), "the model itself changes {}, so it cannot be an input", quote(id));
    return imported->second;
  }

  void add_constraint(const Field& field) {
    require_name(field.name(), field);
    if (!field.is_table()) return draft_.constraints.push_back({read_text(field)});
    field.allow_only({"for", "condition"});
    if (has_subscript(field.name()) && field.find("for"))
      field.fail("takes either subscripts or 'for', and not both");
    draft_.constraints.push_back({read_text(field.require("condition")), read_for(field)});
    draft_.constraints.back().condition.name = field.name();
  }

  void add_reaction(const Field& field) {
    field.allow_only({"for", "equation", "rate", "propensity"});
    const Field equation = field.require("equation");
    const auto rate = field.find("rate");
    const auto propensity = field.find("propensity");
    if (rate.has_value() == propensity.has_value())
      field.fail("needs one of 'rate' and 'propensity'");
    draft_.reactions.push_back({{.text = equation.string(), .where = equation.where()},
                                read_text(rate ? *rate : *propensity),
                                rate.has_value(),
                                read_for(field)});
  }

  void add_event(const Field& field) {
    field.allow_only(
        {"for", "name", "when", "set", "persistent", "late_values", "priority", "unrounded"});
    Draft::Event event{.trigger = read_text(field.require("when")), .loop = read_for(field)};
    const auto name = field.find("name");
    event.trigger.name =
        name ? read_label(*name) : fmt::format("event {}", draft_.events.size() + 1);
    for (const Field& entry : field.require("set").entries(limits::kParameters))
      event.assignments.push_back(read_text(entry));
    if (const auto flag = field.find("persistent")) event.persistent = flag->boolean();
    if (const auto flag = field.find("late_values")) event.late_values = flag->boolean();
    for (const Field& entry : field.entries_of("unrounded", limits::kSpecies))
      event.unrounded.push_back(read_text(entry));
    if (const auto priority = field.find("priority")) event.priority = read_text(*priority);
    draft_.events.push_back(std::move(event));
  }

  const Field& root_;
  double size_;
  const FamilyReader& families_;
  Draft& draft_;
  bool may_hide_size_;  ///< An imported model's stored form may have an N of its own.
  std::map<std::string, std::string> kinds_;
  NameList species_;
  NameList variables_;
  std::size_t imported_variables_ = draft_.variables.size();
  NameList parameters_;
  NameList inputs_;
};

}  // namespace

void read_model(const Field& root, double size, const FamilyReader& families, Draft& draft) {
  ModelReader(root, size, families, draft).read();
}

NamedFields named_numbers(const Field& table) {
  NamedFields numbers;
  for (const Field& field : table.entries(limits::kParameters)) {
    if (!field.is_table() || has_subscript(field.name())) {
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
