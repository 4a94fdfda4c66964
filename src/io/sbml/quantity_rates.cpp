// How the quantities change: by rate rules, and by reactions.
#include "io/sbml/differentiation.hpp"
#include "io/sbml/quantities.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {

void Quantities::define_rates() {
  for (Quantity& quantity : all_) {
    if (quantity.derivative) quantity.derivative = rate_of(quantity);
  }
}

Term Quantities::rate_of(const Term& term, const Location& where) {
  const std::optional<Term> rate =
      differentiate(term, [this](const std::string& name) { return rate_of(named(name)); });
  if (!rate || rate->size() > limits::kExpressionNodes)
    refuse(where, "the rate of change of {} cannot be worked out", quote(term.text()));
  return *rate;
}

// This goes by the document, since a rule may ask for a rate before the others have been read.
Term Quantities::rate_of(const Quantity& quantity) {
  if (const auto known = rates_.find(quantity.name); known != rates_.end()) return known->second;
  if (++depth_ > limits::kExpressionDepth)
    refuse(quantity.where, "its rate of change depends on itself, or is past the limit of depth");
  const sbml::Model& model = document_.model();
  Term rate(0.0);
  if (const sbml::Rule* rule = model.getRuleByVariable(quantity.id);
      rule != nullptr && rule->isSetMath()) {
    const Location where = document_.locate(*rule);
    rate = read_value_for(quantity, rule->getMath(), where);
    if (!rule->isRate()) {
      rate = rate_of(rate, where);
    } else if (quantity.species != nullptr) {
      // At a given concentration, the amount grows with the compartment.
      const Term size = size_around(*quantity.species);
      if (const Term growth = rate_of(size, where); !growth.is(0))
        rate = rate + Term(quantity.name) / size * growth;
    }
  } else if (quantity.species != nullptr) {
    for (unsigned r = 0; r < model.getNumReactions(); ++r) {
      const sbml::Reaction& reaction = *model.getReaction(r);
      for (const auto& [species, number, factor] : yields_of(reaction)) {
        if (species == &quantity)
          rate = rate + number * factor * meaning(reaction.getId(), quantity.where);
      }
    }
  }
  --depth_;
  return rates_.emplace(quantity.name, rate).first->second;
}

std::vector<Yield> Quantities::yields_of(const sbml::Reaction& reaction) {
  const Location where = document_.locate(reaction);
  std::map<std::string, Yield> yields;
  for (const auto* list : {reaction.getListOfReactants(), reaction.getListOfProducts()}) {
    for (unsigned i = 0; i < list->size(); ++i) {
      const auto& reference = dynamic_cast<const sbml::SpeciesReference&>(*list->get(i));
      Quantity& quantity = with_id(reference.getSpecies(), where);
      const sbml::Species* species = quantity.species;
      if (species == nullptr) refuse(where, "{} is not a species", quote(quantity.name));
      if (species->getBoundaryCondition() || species->getConstant()) continue;
      if (quantity.rule || document_.model().getRateRule(quantity.id) != nullptr)
        refuse(where, "{} is set by a rule, so a reaction cannot change it too",
               quote(quantity.name));
      Term number(std::isnan(reference.getStoichiometry())
                      ? 1
                      : reference.getStoichiometry() / reference.getDenominator());
      if (reference.isSetStoichiometryMath())
        number = read(reference.getStoichiometryMath()->getMath(), where);
      if (reference.isSetId() && reference.getLevel() >= 3)
        number = Term(with_id(reference.getId(), where).name);
      const std::string& id = species->isSetConversionFactor()
                                  ? species->getConversionFactor()
                                  : document_.model().getConversionFactor();
      const Term factor =
          Term(quantity.molecules) * (id.empty() ? Term(1.0) : Term(with_id(id, where).name));
      Term& net = yields.try_emplace(quantity.name, Yield{&quantity, Term(0.0), factor})
                      .first->second.number;
      net = list == reaction.getListOfProducts() ? net + number : net - number;
    }
  }
  std::vector<Yield> all;
  all.reserve(yields.size());
  for (const auto& [name, yield] : yields) all.push_back(yield);
  return all;
}

}  // namespace jumpctl::core
