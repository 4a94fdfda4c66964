// Lets a control act on the constants whose initial assignments read it.
#include <algorithm>

#include "io/sbml/quantities.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {

bool Quantities::follows_parameters(const Quantity& quantity) {
  return quantity.species == nullptr && !quantity.controlled && !quantity.set_by_events &&
         !quantity.in_state && quantity.initial && quantity.initial->op() != Op::Constant &&
         !reads(*quantity.initial).varies();
}

std::optional<Term> Quantities::start_by_controls(const Term& term, const Location& where) {
  bool depends = false;
  const Term open = term.with_leaves([&](const Term& leaf) {
    if (leaf.op() == Op::Time) return Term(0.0);
    const Quantity& quantity = named(leaf.name());
    const Term fixed(start_of(quantity.name));
    auto known = starts_by_controls_.find(quantity.name);
    if (known == starts_by_controls_.end()) {
      std::optional<Term> own;
      if (quantity.controlled) {
        own = leaf;
      } else if (quantity.rule || quantity.has_initial_assignment) {
        own = start_by_controls(quantity.rule ? *quantity.rule : quantity.initial.value(), where);
      }
      known = starts_by_controls_.emplace(quantity.name, own).first;
    }
    depends = depends || known->second;
    return known->second.value_or(fixed);
  });
  if (open.size() > limits::kExpressionNodes)
    refuse(where, "the initial assignments are longer than the limit of {} operations",
           limits::kExpressionNodes);
  return depends ? std::optional(open) : std::nullopt;
}

void Quantities::let_controls_act() {
  if (std::ranges::none_of(all_, &Quantity::controlled)) return;
  std::vector<std::pair<Quantity*, Term>> rules;
  for (Quantity& quantity : all_) {
    if (!quantity.has_initial_assignment || quantity.rule || quantity.controlled ||
        follows_parameters(quantity))
      continue;
    const std::optional<Term> open = start_by_controls(quantity.initial.value(), quantity.where);
    if (open && (quantity.in_state || quantity.set_by_events)) {
      draft_.warnings.push_back(
          fmt::format("a control or an input is part of the start of {}, which it cannot change; "
                      "an [impulse] can",
                      quote(quantity.name)));
    } else if (open) {
      rules.emplace_back(&quantity, *open);
    }
  }
  for (auto& [quantity, rule] : rules) quantity->rule = rule;
}

}  // namespace jumpctl::core
