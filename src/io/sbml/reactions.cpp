#include "io/sbml/reactions.hpp"

#include "io/sbml/kinetics.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

class ReactionReader {
 public:
  ReactionReader(const SbmlDocument& document, Quantities& quantities,
                 const sbml::Reaction& reaction)
      : document_(document),
        quantities_(quantities),
        reaction_(reaction),
        where_(document.locate(reaction)) {
    std::map<std::string, double> changes;
    for (unsigned i = 0; i < reaction.getNumReactants(); ++i)
      add(*reaction.getReactant(i), -1, changes);
    for (unsigned i = 0; i < reaction.getNumProducts(); ++i)
      add(*reaction.getProduct(i), 1, changes);
    for (const auto& [name, amount] : changes) {
      const double change = snap_to_whole(amount);
      if (change != std::floor(change) || std::fabs(change) > limits::kCoefficient) {
        refuse(where_,
               "the stoichiometry changes {} by {}, and a jump must be a whole number up to {}",
               quote(name), change, limits::kCoefficient);
      }
      if (change != 0) jump_[name] = static_cast<std::int64_t>(change);
    }
  }

  [[nodiscard]] const Side& jump() const { return jump_; }

  void import(double size, Draft& draft) {
    const Term law = quantities_.read(reaction_.getKineticLaw()->getMath(), where_, &reaction_);
    quantities_.evaluate(law);  // Whatever it uses must have a value.
    const std::optional<Directions> directions =
        reaction_.getReversible() ? split_law(quantities_, law, jump_) : Directions{law};
    if (!directions) {
      refuse(where_,
             "the reversible law {} cannot be split into a forward and a backward rate. Write two "
             "reactions, or mark it reversible=\"false\" if it is never negative",
             quote(law.text()));
    }
    const Term events(events_per_extent());
    draft.reactions.push_back(one_way(events * directions->forward, jump_, size));
    if (directions->backward.is(0)) return;
    Side reversed = jump_;
    for (auto& [name, change] : reversed) change = -change;
    draft.reactions.push_back(one_way(events * directions->backward, reversed, size));
  }

 private:
  void add(const sbml::SpeciesReference& reference, double sign,
           std::map<std::string, double>& changes) {
    const Quantity& quantity = quantities_.with_id(reference.getSpecies(), where_);
    if (quantity.species == nullptr) refuse(where_, "{} is not a species", quote(quantity.name));
    if (quantity.species->getBoundaryCondition() || quantity.species->getConstant()) return;
    if (quantity.rule)
      refuse(where_, "{} is set by a rule, so a reaction cannot change it too",
             quote(quantity.name));
    Term number(std::isnan(reference.getStoichiometry())
                    ? 1
                    : reference.getStoichiometry() / reference.getDenominator());
    if (reference.isSetStoichiometryMath())
      number = quantities_.read(reference.getStoichiometryMath()->getMath(), where_);
    if (reference.isSetId() && reference.getLevel() >= 3)
      number = Term(quantities_.with_id(reference.getId(), where_).name);
    changes[quantity.name] +=
        sign * quantities_.evaluate_fixed(number, "the stoichiometry", where_);
  }

  /// The law is in units of extent, and one event moves whole molecules of every species.
  double events_per_extent() {
    std::optional<double> common;
    for (const auto& [name, change] : jump_) {
      const Quantity& quantity = quantities_.named(name);
      const std::string& id = quantity.species->isSetConversionFactor()
                                  ? quantity.species->getConversionFactor()
                                  : document_.model().getConversionFactor();
      const Term conversion = id.empty() ? Term(1.0) : Term(quantities_.with_id(id, where_).name);
      const double events = quantity.molecules *
                            quantities_.evaluate_fixed(conversion, "the conversion factor", where_);
      if (common && snap_to_whole(events / *common) != 1) {
        refuse(where_,
               "its species differ in their units of substance or conversion factors, so it has no "
               "single event. If the units are in fact the same, set import.substance");
      }
      common = events;
    }
    return common.value_or(1);
  }

  [[nodiscard]] Draft::Reaction one_way(const Term& law, const Side& jump, double size) const {
    const std::optional<MassAction> mass_action = as_mass_action(quantities_, law, jump);
    Side reactants = mass_action ? mass_action->reactants : Side();
    for (const auto& [name, change] : jump) reactants[name] = std::max(reactants[name], -change);
    Side products = reactants;
    for (const auto& [name, change] : jump) products[name] += change;
    double order = 0;
    for (const auto& [name, number] : reactants) order += static_cast<double>(number);
    const Term rate = mass_action ? mass_action->rate * Term(std::pow(size, order - 1)) : law;
    return {{.text = fmt::format("{} -> {}", side_text(reactants), side_text(products)),
             .where = where_},
            {.text = rate.text(), .where = where_},
            mass_action.has_value()};
  }

  static std::string side_text(const Side& side) {
    std::string text;
    for (const auto& [name, number] : side) {
      if (number == 0) continue;
      if (!text.empty()) text += " + ";
      text += number == 1 ? name : fmt::format("{} {}", number, name);
    }
    return text.empty() ? "0" : text;
  }

  const SbmlDocument& document_;
  Quantities& quantities_;
  const sbml::Reaction& reaction_;
  Location where_;
  Side jump_;
};

}  // namespace

void find_reacting_species(const SbmlDocument& document, Quantities& quantities) {
  for (unsigned i = 0; i < document.model().getNumReactions(); ++i) {
    const ReactionReader reader(document, quantities, *document.model().getReaction(i));
    for (const auto& [name, change] : reader.jump()) quantities.named(name).in_state = true;
  }
}

void import_reactions(const SbmlDocument& document, Quantities& quantities, double size,
                      Draft& draft) {
  for (unsigned i = 0; i < document.model().getNumReactions(); ++i)
    ReactionReader(document, quantities, *document.model().getReaction(i)).import(size, draft);
}

}  // namespace jumpctl::core
