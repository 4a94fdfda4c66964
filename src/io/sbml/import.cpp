#include "io/sbml/import.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/sbml/events.hpp"
#include "io/sbml/reactions.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// Gives each quantity its place in the draft.
class Sorter {
 public:
  Sorter(Quantities& quantities, Draft& draft) : quantities_(quantities), draft_(draft) {}

  void sort() {
    constexpr std::size_t kMaxShown = 4;  // The note must stay short.
    for (Quantity& quantity : quantities_.all()) {
      place(quantity);
      const bool is_reported =
          quantity.species != nullptr || (quantity.rule && quantities_.reads(*quantity.rule).state);
      if (is_reported && !quantity.in_state)
        draft_.observed.push_back({quantity.name, quantity.name, quantity.where});
    }
    if (rounded_.empty()) return;
    const std::size_t count = rounded_.size();
    rounded_.resize(std::min(count, kMaxShown));
    draft_.notes.push_back(
        fmt::format("starts are rounded to whole molecules: {}{}", fmt::join(rounded_, ", "),
                    count > kMaxShown ? fmt::format(", and {} more", count - kMaxShown) : ""));
  }

 private:
  void place(Quantity& quantity) {
    const bool is_unused = !quantity.rule && !quantity.initial && quantity.species == nullptr &&
                           !quantity.set_by_events;
    if (is_unused || !placed_.insert(quantity.name).second) return;
    const double start = quantities_.evaluate(Term(quantity.name));
    if (quantity.in_state) return add_species(quantity, start);
    if (quantity.rule || follows_parameters(quantity))
      return add_formula(quantity, quantity.rule ? *quantity.rule : *quantity.initial);
    if (!std::isfinite(start)) return add_formula(quantity, Term(start));
    draft_.parameter_names.push_back(quantity.name);
    draft_.parameters.push_back(start);
  }

  /// An initial assignment from constants stays a formula, so that it follows the controls.
  bool follows_parameters(const Quantity& quantity) {
    return quantity.species == nullptr && !quantity.controlled && !quantity.set_by_events &&
           quantity.initial->op() != Op::Constant && !quantities_.reads(*quantity.initial).varies();
  }

  void add_formula(const Quantity& quantity, const Term& value) {
    value.for_each_leaf([&](const Term& leaf) {
      if (leaf.op() == Op::Parameter && !quantities_.named(leaf.name()).in_state)
        place(quantities_.named(leaf.name()));
    });
    draft_.formulas.push_back({quantity.name, value.text(), quantity.where});
  }

  void add_species(const Quantity& quantity, double amount) {
    const double count = std::round(amount) + 0.0;
    if (!(snap_to_whole(amount) >= 0 && count <= limits::kCount)) {
      refuse(quantity.where, "it starts at {:g} molecules, outside 0 to {:g}; see import.substance",
             amount, limits::kCount);
    }
    constexpr double kNotedRounding = 1e-6;  // Less is only the error of converting units.
    if (std::fabs(amount - count) > kNotedRounding * std::max(count, 1.0))
      rounded_.push_back(fmt::format("{} from {:.4g} to {}", quantity.name, amount, count));
    draft_.species.push_back({.name = quantity.name, .start = count, .where = quantity.where});
  }

  Quantities& quantities_;
  Draft& draft_;
  std::set<std::string> placed_;
  std::vector<std::string> rounded_;
};

}  // namespace

Draft import_sbml(std::string text, const std::string& source, const ImportWishes& wishes) {
  const SbmlDocument document(std::move(text), source);
  Draft draft;
  Quantities quantities(document, wishes, draft);
  find_reacting_species(document, quantities);
  for (Quantity& quantity : quantities.all()) {
    if (!wishes.moved.contains(quantity.name)) continue;
    quantity.set_by_events = true;
    quantity.in_state = quantity.species != nullptr && !quantity.rule;
  }
  import_events(document, quantities, draft);
  import_reactions(document, quantities, wishes.size, draft);
  Sorter(quantities, draft).sort();
  if (draft.species.empty())
    refuse(document.locate(document.model()), "no reaction changes any species");
  if (const unsigned constraints = document.model().getNumConstraints())
    draft.notes.push_back(fmt::format("the model's {} constraints are not checked", constraints));
  draft.name = document.model().isSetName() ? document.model().getName() : document.model().getId();
  return draft;
}

}  // namespace jumpctl::core
