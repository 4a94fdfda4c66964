#include "io/sbml/import.hpp"

#include <fmt/format.h>

#include "io/sbml/events.hpp"
#include "io/sbml/reactions.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// Gives each quantity its place in the draft.
class Sorter {
 public:
  Sorter(Quantities& quantities, Roundings& roundings, Draft& draft)
      : quantities_(quantities), roundings_(roundings), draft_(draft) {}

  void sort(const std::set<std::string>& observed_anyway) {
    for (Quantity& quantity : quantities_.all()) place(quantity);
    const auto observe = [&](const Quantity& quantity) {
      draft_.observed.push_back({quantity.name, quantity.name, quantity.where});
    };
    std::vector<const Quantity*> others;
    for (const Quantity& quantity : quantities_.all()) {
      if (quantity.in_state || !placed_.contains(quantity.name)) continue;
      const Reads reads = quantities_.reads(Term(quantity.name));
      if (quantity.species != nullptr || reads.state) {
        observe(quantity);
      } else if ((reads.time || draft_.reactions.empty()) &&
                 !observed_anyway.contains(quantity.name)) {
        others.push_back(&quantity);
      }
    }
    for (const Quantity* quantity : others) observe(*quantity);
  }

 private:
  void place(Quantity& quantity) {
    const bool is_unused = !quantity.rule && !quantity.initial && quantity.species == nullptr &&
                           !quantity.set_by_events && !quantity.in_state;
    if (is_unused || !placed_.insert(quantity.name).second) return;
    const double start = quantities_.evaluate(Term(quantity.name));
    if (quantity.derivative) return add_variable(quantity, *quantity.derivative, start);
    if (quantity.in_state) return add_species(quantity, start);
    if (quantity.rule) return add_formula(quantity, *quantity.rule);
    if (quantities_.follows_parameters(quantity))
      return add_formula(quantity, quantity.initial.value());
    if (!std::isfinite(start)) return add_formula(quantity, Term(start));
    draft_.parameter_names.push_back(quantity.name);
    draft_.parameters.push_back(start);
  }

  void add_formula(const Quantity& quantity, const Term& value) {
    value.for_each_leaf([&](const Term& leaf) {
      if (leaf.op() == Op::Parameter && !quantities_.named(leaf.name()).in_state)
        place(quantities_.named(leaf.name()));
    });
    draft_.formulas.push_back({quantity.name, value.text(), quantity.where});
  }

  void add_variable(const Quantity& quantity, const Term& derivative, double start) {
    if (!(std::fabs(start) <= limits::kCount)) {
      refuse(quantity.where, "it starts at {:g}, and the size of a variable must be at most {:g}",
             start, limits::kCount);
    }
    quantities_.evaluate(derivative);  // Whatever it uses must have a value.
    draft_.variables.push_back({{quantity.name, derivative.text(), quantity.where}, start});
  }

  void add_species(const Quantity& quantity, double amount) {
    const double count = std::round(amount) + 0.0;
    if (!(snap_to_whole(amount) >= 0 && count <= limits::kCount)) {
      refuse(quantity.where, "it starts at {:g} molecules, outside 0 to {:g}; see import.substance",
             amount, limits::kCount);
    }
    if (quantity.species != nullptr) roundings_.add(quantity.name, quantity, std::max(amount, 0.0));
    Species& species = draft_.species.emplace_back(
        Species{.name = quantity.name, .start = count, .where = quantity.where});
    if (amount > 0 && amount != count) species.unrounded = amount;
  }

  Quantities& quantities_;
  Roundings& roundings_;
  Draft& draft_;
  std::set<std::string> placed_;
};

/// What the problem file's own reactions, events and impulse change must be able to change.
void free_moved_quantities(Quantities& quantities, const ImportWishes& wishes) {
  for (Quantity& quantity : quantities.all()) {
    if (!wishes.moved.contains(quantity.name) || quantity.in_state) continue;
    quantity.set_by_events = true;
    if (quantity.rule) continue;
    quantity.in_state = quantity.species != nullptr;
    if (!quantity.in_state && wishes.pushed.contains(quantity.name)) quantity.make_variable();
  }
}

}  // namespace

Draft import_sbml(const std::string& name, const SbmlSource& files, const ImportWishes& wishes) {
  Draft draft;
  const SbmlDocument document(name, files, draft.notes);
  Quantities quantities(document, wishes, draft);
  Roundings roundings;
  find_reacting_species(document, quantities);
  free_moved_quantities(quantities, wishes);
  import_events(document, quantities, roundings, draft);
  quantities.let_controls_act();
  import_reactions(document, quantities, wishes.size, draft);
  if (std::ranges::none_of(quantities.all(), &Quantity::in_state) && !wishes.has_own_state) {
    Quantity& clock = quantities.add("elapsed", document.locate(document.model()));
    clock.initial = Term(0.0);
    clock.make_variable(Term(1.0));
    draft.notes.push_back(fmt::format(
        "nothing in the model reacts or has a rate rule, so its state is just the time, {}",
        quote(clock.name)));
  }
  Sorter(quantities, roundings, draft).sort(wishes.observed);
  roundings.report(draft);
  if (const unsigned constraints = document.model().getNumConstraints())
    draft.notes.push_back(fmt::format("the model's {} constraints are not checked", constraints));
  draft.name = document.model().isSetName() ? document.model().getName() : document.model().getId();
  return draft;
}

}  // namespace jumpctl::core
