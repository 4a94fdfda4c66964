#include "io/sbml/event_timing.hpp"

#include <algorithm>

#include "model/limits.hpp"
#include "model/time_steps.hpp"

namespace jumpctl::core {
namespace {

Expression trigger_of(Quantities& quantities, const ReadEvent& event) {
  return quantities.as_expression(event.trigger, event.where);
}

/// Whether the triggers can turn true at the same moment. Only fixed times can rule that out.
bool may_coincide(Quantities& quantities, const ReadEvent& a, const ReadEvent& b) {
  if (is_watched(quantities, a) || is_watched(quantities, b)) return true;
  const std::array triggers{trigger_of(quantities, a), trigger_of(quantities, b)};
  if (triggers[0].uses(Op::Parameter) || triggers[1].uses(Op::Parameter)) return true;
  if (quantities.evaluate(a.trigger) != 0 && quantities.evaluate(b.trigger) != 0) return true;
  Scope now{.time = -1};
  for (std::size_t step = 0; step < limits::kTimeSteps; ++step) {
    const auto [first, second] =
        std::minmax({next_step(triggers[0], now), next_step(triggers[1], now)});
    if (second == kInfinity) return false;
    if (first == second) return true;
    now.time = first;
  }
  return false;
}

/// Whether `a` sets something that `b` sets too, or reads when its turn comes.
bool disturbs(Quantities& quantities, const ReadEvent& a, const ReadEvent& b) {
  std::set<std::string> touched;
  const auto touch = [&](const Term& term) {
    quantities.expand(term, Expansion::Varying).for_each_leaf([&](const Term& leaf) {
      touched.insert(leaf.name());
    });
  };
  if (b.element->getLevel() >= 3 && !b.element->getTrigger()->getPersistent()) touch(b.trigger);
  for (const Change& change : b.changes) {
    touched.insert(change.target->name);
    if (!b.element->getUseValuesFromTriggerTime()) touch(change.value);
  }
  return std::ranges::any_of(
      a.changes, [&](const Change& change) { return touched.contains(change.target->name); });
}

}  // namespace

bool trigger_follows_time(Quantities& quantities, const ReadEvent& event) {
  return quantities.reads(event.trigger).time && !acts_in_steps(trigger_of(quantities, event));
}

bool is_watched(Quantities& quantities, const ReadEvent& event) {
  return quantities.reads(event.trigger).state || trigger_follows_time(quantities, event);
}

bool order_is_open(Quantities& quantities, const std::vector<ReadEvent>& events) {
  for (const ReadEvent& a : events) {
    if (!a.priority) continue;
    if (!quantities.is_fixed(*a.priority)) return true;
    for (const ReadEvent& b : events) {
      if (&a != &b && b.priority && a.rank == b.rank && disturbs(quantities, a, b) &&
          may_coincide(quantities, a, b))
        return true;
    }
  }
  return false;
}

}  // namespace jumpctl::core
