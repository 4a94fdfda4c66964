#include "io/sbml/quantities.hpp"

#include "io/sbml/units.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"
#include "model/vocabulary.hpp"

namespace jumpctl::core {
namespace {

std::optional<double> value_if(bool is_set, double value) {
  return is_set && !std::isnan(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

Quantities::Quantities(const SbmlDocument& document, const ImportWishes& wishes, Draft& draft)
    : document_(document),
      draft_(draft),
      math_(document.model(),
            [this](const Term& term, const Location& where) { return rate_of(term, where); }) {
  declare_all();
  for (const auto& [id, molecules] : molecules_per_unit(document.model(), wishes, draft.notes))
    by_id_.at(id)->molecules = molecules;
  define_all();
  define_rates();
  for (const std::string& id : wishes.observed) {
    if (by_name_.contains(id) || document.model().getReaction(id) == nullptr) continue;
    const Location where = document.locate(*document.model().getReaction(id));
    add(id, where).rule = meaning(id, where);
  }
  grant(wishes);
  std::map<const Quantity*, std::size_t> sizes;
  for (const Quantity& quantity : all_) written_size(quantity, sizes, 0);
}

Quantity& Quantities::add(std::string name, Location where) {
  // A model may well have an N of its own, which then hides the system size.
  while (by_name_.contains(name) || (is_reserved_name(name) && name != "N")) name += '_';
  return *(by_name_[name] = &all_.emplace_back(Quantity{name, std::move(where)}));
}

Quantity& Quantities::declare(const sbml::Element& element, const std::string& id,
                              std::optional<double> value) {
  if (by_id_.contains(id)) refuse(document_.locate(element), "the id is used twice");
  const std::string wanted = replace_all(id, ".", "_");
  Quantity& quantity = add(wanted, document_.locate(element));
  quantity.id = id;
  if (value) quantity.initial = Term(*value);
  if (quantity.name != wanted)
    draft_.notes.push_back(fmt::format("{} is called {} here", quote(id), quote(quantity.name)));
  draft_.imported[id] = quantity.name;
  draft_.imported[quantity.name] = quantity.name;
  return *(by_id_[id] = &quantity);
}

void Quantities::declare_all() {
  const sbml::Model& model = document_.model();
  for (unsigned i = 0; i < model.getNumSpecies(); ++i) {
    const sbml::Species& species = *model.getSpecies(i);
    declare(species, species.getId(), std::nullopt).species = &species;
  }
  for (unsigned i = 0; i < model.getNumParameters(); ++i) {
    const auto& parameter = *model.getParameter(i);
    declare(parameter, parameter.getId(), value_if(parameter.isSetValue(), parameter.getValue()));
  }
  for (unsigned i = 0; i < model.getNumCompartments(); ++i) {
    const auto& compartment = *model.getCompartment(i);
    declare(compartment, compartment.getId(),
            value_if(compartment.isSetSize(), compartment.getSize()));
  }
  for (unsigned r = 0; r < model.getNumReactions(); ++r) {
    const sbml::Reaction& reaction = *model.getReaction(r);
    for (unsigned i = 0; i < reaction.getKineticLaw()->getNumParameters(); ++i) {
      const auto& local = *reaction.getKineticLaw()->getParameter(i);
      declare(local, reaction.getId() + "." + local.getId(),
              value_if(local.isSetValue(), local.getValue()));
    }
    for (const auto* list : {reaction.getListOfReactants(), reaction.getListOfProducts()}) {
      for (unsigned i = 0; i < list->size(); ++i) {
        const auto& reference = dynamic_cast<const sbml::SpeciesReference&>(*list->get(i));
        if (!reference.isSetId() || model.getLevel() < 3) continue;
        declare(reference, reference.getId(),
                value_if(true, reference.getStoichiometry()).value_or(1));
      }
    }
  }
}

void Quantities::define_all() {
  const sbml::Model& model = document_.model();
  for (Quantity& quantity : all_) {
    const sbml::Species* species = quantity.species;
    if (species != nullptr && species->isSetInitialAmount()) {
      quantity.initial = Term(quantity.molecules * species->getInitialAmount());
    } else if (species != nullptr && species->isSetInitialConcentration()) {
      quantity.initial = Term(quantity.molecules * species->getInitialConcentration()) *
                         Term(with_id(species->getCompartment(), quantity.where).name);
    }
  }
  for (unsigned i = 0; i < model.getNumInitialAssignments(); ++i) {
    const auto& assignment = *model.getInitialAssignment(i);
    const Location where = document_.locate(assignment);
    Quantity& target = with_id(assignment.getSymbol(), where);
    if (!assignment.isSetMath()) continue;
    target.initial = read_value_for(target, assignment.getMath(), where);
    target.has_initial_assignment = true;
  }
  for (unsigned i = 0; i < model.getNumRules(); ++i) {
    const auto& rule = *model.getRule(i);
    const Location where = document_.locate(rule);
    Quantity& target = with_id(rule.getVariable(), where);
    if (target.rule || target.in_state) refuse(where, "a second rule sets this variable");
    if (!rule.isSetMath()) continue;
    if (rule.isRate()) {
      target.make_variable();
    } else {
      target.rule = read_value_for(target, rule.getMath(), where);
    }
    target.where = where;
  }
  for (unsigned e = 0; e < model.getNumEvents(); ++e) {
    const sbml::Event& event = *model.getEvent(e);
    if (!event.isSetTrigger() || !event.getTrigger()->isSetMath()) continue;
    for (unsigned i = 0; i < event.getNumEventAssignments(); ++i) {
      const auto& assignment = *event.getEventAssignment(i);
      if (assignment.isSetMath())
        with_id(assignment.getVariable(), document_.locate(assignment)).set_by_events = true;
    }
  }
}

void Quantities::grant(const ImportWishes& wishes) {
  const auto settable = [&](const std::string& id, const Location& where) -> Quantity* {
    const auto name = draft_.imported.find(id);
    if (name == draft_.imported.end()) return nullptr;
    Quantity& quantity = named(name->second);
    if (!quantity.rule) return &quantity;
    refuse(where, "{} follows from the assignment rule {}; set what that is made of", quote(id),
           quote(quantity.rule->text()));
  };
  for (const auto& [id, given] : wishes.starts) {
    if (Quantity* quantity = settable(id, given.where)) quantity->initial = Term(given.value);
  }
  for (const auto& [id, where] : wishes.controlled) {
    if (Quantity* quantity = settable(id, where)) quantity->controlled = true;
  }
}

/// The size of a rule with the rules in it written out. It also refuses a cycle of rules, so that
/// other code can follow them safely.
std::size_t Quantities::written_size(const Quantity& quantity,
                                     std::map<const Quantity*, std::size_t>& known,
                                     std::size_t depth) {
  if (!quantity.rule) return 1;
  if (const auto found = known.find(&quantity); found != known.end()) return found->second;
  if (depth > limits::kExpressionDepth)
    refuse(quantity.where, "the rules refer to each other in a circle, or past the limit of depth");
  std::size_t size = quantity.rule->size();
  quantity.rule->for_each_leaf([&](const Term& leaf) {
    if (leaf.op() != Op::Time) size += written_size(named(leaf.name()), known, depth + 1) - 1;
  });
  if (size > limits::kExpressionNodes)
    refuse(quantity.where, "the rule is longer than the limit of {} operations",
           limits::kExpressionNodes);
  return known[&quantity] = size;
}

Quantity& Quantities::with_id(const std::string& id, const Location& where) {
  const auto found = by_id_.find(id);
  if (found == by_id_.end()) refuse(where, "the model defines no {}", quote(id));
  return *found->second;
}

/// What divides the species' amount to give the value that the file's formulas mean by it.
Term Quantities::size_around(const sbml::Species& species) {
  const auto* compartment = document_.model().getCompartment(species.getCompartment());
  const bool is_point = compartment != nullptr && compartment->getSpatialDimensionsAsDouble() == 0;
  if (species.getHasOnlySubstanceUnits() || is_point) return Term(1.0);
  return Term(with_id(species.getCompartment(), document_.locate(species)).name);
}

Term Quantities::meaning(const std::string& id, const Location& where) {
  if (const sbml::Reaction* reaction =
          by_id_.contains(id) ? nullptr : document_.model().getReaction(id))
    return read(reaction->getKineticLaw()->getMath(), document_.locate(*reaction), reaction);
  const Quantity& quantity = with_id(id, where);
  if (quantity.species == nullptr) return Term(quantity.name);
  return Term(quantity.name) / (Term(quantity.molecules) * size_around(*quantity.species));
}

Term Quantities::read(const sbml::Math* math, const Location& where,
                      const sbml::Reaction* reaction) {
  const auto look_up = [&](const std::string& id) {
    const std::string local = reaction == nullptr ? id : reaction->getId() + "." + id;
    return meaning(by_id_.contains(local) ? local : id, where);
  };
  return math_.read(math, look_up, where);
}

Term Quantities::read_value_for(const Quantity& target, const sbml::Math* math,
                                const Location& where) {
  const Term value = read(math, where);
  return target.species == nullptr ? value
                                   : value * Term(target.molecules) * size_around(*target.species);
}

double Quantities::start_of(const std::string& name) {
  const auto [entry, is_new] = starts_.try_emplace(name);
  if (entry->second) return *entry->second;
  Quantity& quantity = named(name);
  if (!is_new || ++depth_ > limits::kExpressionDepth)
    refuse(quantity.where,
           "the initial values refer to each other in a circle, or past the limit of depth");
  if (!quantity.rule && !quantity.initial) {
    if (document_.model().getCompartment(name) == nullptr)
      refuse(quantity.where, "it has no value; give it one in the model or in the problem file");
    draft_.notes.push_back(
        fmt::format("the compartment {} has no size, and is taken as 1", quote(name)));
    quantity.initial = Term(1.0);
  }
  entry->second = evaluate(quantity.rule ? *quantity.rule : *quantity.initial);
  --depth_;
  return *entry->second;
}

double Quantities::evaluate(const Term& term) {
  return term.evaluate([this](const std::string& name) { return start_of(name); });
}

Reads Quantities::reads(const Term& term) {
  Reads all;
  term.for_each_leaf([&](const Term& leaf) {
    Reads own{.time = true};
    if (leaf.op() != Op::Time) {
      const Quantity& quantity = named(leaf.name());
      own = quantity.rule ? reads(*quantity.rule)
                          : Reads{quantity.in_state, quantity.set_by_events, quantity.controlled};
    }
    all = {all.state || own.state, all.time || own.time, all.control || own.control};
  });
  return all;
}

bool Quantities::is_fixed(const Term& term) {
  const Reads read = reads(term);
  return !read.varies() && !read.control && !start_by_controls(term, "an initial assignment");
}

Term Quantities::expand(const Term& term, Expansion expansion) {
  return term.with_leaves([&](const Term& leaf) {
    if (leaf.op() == Op::Time) return leaf;
    const std::optional<Term>& rule = named(leaf.name()).rule;
    const Reads read = rule ? reads(*rule) : Reads();
    const bool is_written_out = expansion == Expansion::Stateful ? read.state : read.varies();
    return rule && is_written_out ? expand(*rule, expansion) : leaf;
  });
}

Expression Quantities::as_expression(const Term& term, const Location& where) {
  std::vector<Expression::Node> nodes;
  const auto add_node = [&](const auto& self, const Term& part) -> std::size_t {
    Expression::Node node{.op = part.op(), .value = part.value()};
    if (part.op() == Op::Parameter && is_fixed(part)) {
      node = {.value = evaluate(part)};
    } else if (part.op() == Op::Parameter && named(part.name()).in_state) {
      node.op = Op::Variable;
    }
    for (std::size_t i = 0; i < part.args().size(); ++i) node.args.at(i) = self(self, part[i]);
    if (nodes.size() == limits::kExpressionNodes)
      refuse(where, "the formula is longer than the limit of {} operations",
             limits::kExpressionNodes);
    nodes.push_back(node);
    return nodes.size() - 1;
  };
  add_node(add_node, expand(term, Expansion::Varying));
  return {std::move(nodes), term.text(), where};
}

}  // namespace jumpctl::core
