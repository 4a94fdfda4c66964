#include "io/problem/problem_reader.hpp"

#include <algorithm>
#include <cmath>

#include "io/problem/overrides.hpp"
#include "io/problem/settings_reader.hpp"
#include "io/problem/toml_fields.hpp"
#include "model/expression_parser.hpp"
#include "model/laws.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

const std::string& read_symbol(const Field& field) {
  const std::string& name = field.name();
  if (name.empty() || name_length(name) != name.size()) {
    refuse(field.where(), "{} cannot be a name: use letters, digits and '_', and no digit first",
           quote(name));
  }
  if (is_reserved_name(name)) {
    refuse(field.where(), "the name {} is reserved: N, t, and, or and not have their own meanings",
           quote(name));
  }
  return name;
}

const std::string& read_label(const Field& field) {
  const std::string& label = field.string();
  if (label.empty() || std::any_of(label.begin(), label.end(), is_control_character)) {
    field.fail("must be one line of text, and not empty");
  }
  return label;
}

double read_count(const Field& field) {
  return static_cast<double>(field.whole(0, static_cast<std::uint64_t>(limits::kCount)));
}

Species read_species(const Field& field, double size) {
  Species species{.name = read_symbol(field), .where = field.where()};
  if (!field.is_table()) {
    species.start = read_count(field);
    return species;
  }
  field.allow_only({"count", "density", "min", "max"});
  const auto count = field.find("count");
  const auto density = field.find("density");
  if (count.has_value() == density.has_value()) field.fail("needs one of 'count' and 'density'");
  if (density) species.density = density->nonnegative();
  species.start = count ? read_count(*count) : std::round(*species.density * size);
  if (const auto min = field.find("min")) species.min = read_count(*min);
  if (const auto max = field.find("max")) species.max = read_count(*max);
  if (species.min > species.max) field.fail("has a 'min' above its 'max'");
  const double highest = std::min(species.max, limits::kCount);
  if (species.start < species.min || species.start > highest) {
    refuse((count ? count : density)->where(), "{} starts at {}, outside its bounds of {} to {:g}",
           quote(species.name), species.start, species.min, highest);
  }
  return species;
}

void read_parameters(const Field& table, Problem& problem) {
  const std::vector<std::string> species = problem.species_names();
  for (const Field& field : table.entries(limits::kParameters)) {
    if (std::find(species.begin(), species.end(), field.name()) != species.end()) {
      field.fail("has the name of a species");
    }
    problem.parameter_names.push_back(read_symbol(field));
    problem.parameters.push_back(field.number());
  }
}

Expression read_expression(const Field& field, const Vocabulary& vocabulary) {
  const std::string text = field.is_string() ? field.string() : fmt::format("{}", field.number());
  return parse_expression(text, vocabulary, field.where());
}

Reaction read_reaction(const Field& field, const Vocabulary& vocabulary) {
  field.allow_only({"equation", "rate", "propensity"});
  const Field equation = field.require("equation");
  const auto rate = field.find("rate");
  const auto propensity = field.find("propensity");
  if (rate.has_value() == propensity.has_value())
    field.fail("needs one of 'rate' and 'propensity'");
  Reaction reaction;
  reaction.equation = parse_equation(equation.string(), vocabulary.species, equation.where());
  reaction.law = read_expression(rate ? *rate : *propensity, vocabulary);
  reaction.mass_action = rate.has_value();
  if (reaction.mass_action && reaction.equation.order() > limits::kOrder) {
    equation.fail(
        fmt::format("consumes more than the mass-action limit of {} molecules; give a "
                    "'propensity' instead of a 'rate'",
                    limits::kOrder));
  }
  return reaction;
}

Control read_control(const Field& field, const Problem& problem) {
  field.allow_only({"name", "set"});
  const Field name = field.require("name");
  Control control{read_label(name), problem.parameters};
  for (const Control& earlier : problem.controls) {
    if (earlier.name == control.name) name.fail(fmt::format("repeats {}", quote(control.name)));
  }
  const auto set = field.find("set");
  if (!set) return control;
  const auto& names = problem.parameter_names;
  for (const Field& entry : set->entries(limits::kParameters)) {
    const auto found = std::find(names.begin(), names.end(), entry.name());
    if (found == names.end()) {
      refuse(entry.where(), "{}", unknown_name("parameter", entry.name(), names));
    }
    control.parameters[static_cast<std::size_t>(found - names.begin())] = entry.number();
  }
  return control;
}

Costs read_costs(const Field& table, const Vocabulary& vocabulary, const Horizon& horizon) {
  table.allow_only({"running", "stage", "terminal"});
  const auto read = [&](std::string_view key) {
    const auto field = table.find(key);
    if (!field) return Expression();
    Expression cost = read_expression(*field, vocabulary);
    if (horizon.infinite && key == "terminal" && !cost.is_zero()) {
      field->fail("has no meaning on an infinite horizon");
    }
    if (horizon.infinite && cost.uses(Op::Time))
      field->fail("cannot use 't' on an infinite horizon");
    return cost;
  };
  return {read("running"), read("stage"), read("terminal")};
}

/// Finds at once the faults that need no simulation to find.
void check_laws(const Problem& problem) {
  const std::vector<double> start = problem.start();
  for (std::size_t control = 0; control < problem.controls.size(); ++control) {
    for (const Reaction& reaction : problem.reactions) {
      if (reaction.law.uses(Op::Variable)) continue;
      const double value = reaction.law.evaluate(problem.scope(control, start));
      if (value < 0 || !std::isfinite(value)) {
        refuse(
            reaction.law.where(),
            "the {} of {} is {:g} in every state under the control {}; it must be finite and not "
            "negative",
            reaction.mass_action ? "rate" : "propensity", quote(reaction.equation.text), value,
            quote(problem.controls[control].name));
      }
    }
    total_propensity(problem, control, start);
  }
}

void check_top_level(const Field& root) {
  if (const auto format = root.find("format");
      format && format->whole(1, INT32_MAX) > kProblemFormat) {
    format->fail(fmt::format("is newer than this version of jumpctl reads, {}", kProblemFormat));
  }
  if (const auto sbml = root.find("sbml"))
    sbml->fail("is not supported: this version reads no SBML");
  root.allow_only({"format", "name", "N", "species", "parameters", "reactions", "controls",
                   "horizon", "cost", "simulator", "open_loop", "hybrid", "feedback", "exact",
                   "fitted"});
}

}  // namespace

Problem parse_problem(std::string_view text, const std::string& source,
                      const std::vector<std::string>& overrides) {
  toml::table document = parse_toml(text, source);
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  const Field root(document, "");
  check_top_level(root);

  Problem problem{.name = "unnamed", .where = source};
  if (const auto name = root.find("name")) problem.name = read_label(*name);
  if (const auto size = root.find("N")) problem.size = size->positive();
  const Field species = root.require("species");
  for (const Field& field : species.entries(limits::kSpecies)) {
    problem.species.push_back(read_species(field, problem.size));
  }
  if (problem.species.empty()) species.fail("must list at least one species");
  if (const auto table = root.find("parameters")) read_parameters(*table, problem);

  Vocabulary vocabulary{problem.species_names(), problem.parameter_names};
  if (const auto list = root.find("reactions")) {
    for (const Field& field : list->elements(limits::kReactions)) {
      problem.reactions.push_back(read_reaction(field, vocabulary));
    }
  }
  if (const auto list = root.find("controls")) {
    for (const Field& field : list->elements(limits::kControls)) {
      problem.controls.push_back(read_control(field, problem));
    }
  }
  if (problem.controls.empty()) problem.controls.push_back({"none", problem.parameters});

  if (const auto table = root.find("horizon")) problem.horizon = read_horizon(*table);
  vocabulary.time_allowed = true;
  if (const auto table = root.find("cost")) {
    problem.costs = read_costs(*table, vocabulary, problem.horizon);
  }
  problem.settings = read_settings(root, vocabulary.species);
  check_laws(problem);
  return problem;
}

}  // namespace jumpctl::core
