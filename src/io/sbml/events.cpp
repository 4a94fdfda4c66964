#include "io/sbml/events.hpp"

#include <algorithm>

#include "io/sbml/event_timing.hpp"
#include "io/sbml/kinetics.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

bool is_count(double value) { return value >= 0 && snap_to_whole(value) == std::round(value); }

class EventImporter {
 public:
  EventImporter(const SbmlDocument& document, Quantities& quantities, Roundings& roundings,
                Draft& draft)
      : document_(document), quantities_(quantities), roundings_(roundings), draft_(draft) {}

  void import() {
    for (unsigned i = 0; i < document_.model().getNumEvents(); ++i)
      read(*document_.model().getEvent(i));
    std::vector<Quantity*> added = add_targets_to_state();
    for (ReadEvent& event : events_) rank(event);
    keeps_priorities_ = order_is_open(quantities_, events_);
    for (Quantity* target : add_targets_to_state()) added.push_back(target);
    // Counts suit every method, but gain nothing once the state has a variable.
    const bool flows = std::ranges::any_of(quantities_.all(),
                                           [](const Quantity& quantity) {
                                             return quantity.derivative.has_value();
                                           }) ||
                       std::ranges::any_of(events_, [&](const ReadEvent& event) {
                         return trigger_follows_time(quantities_, event);
                       });
    for (Quantity* target : added) flows ? target->make_variable() : make_countable(*target);
    std::multimap<double, const ReadEvent*, std::greater<>> ranked;
    for (const ReadEvent& event : events_) ranked.emplace(event.rank, &event);
    for (const auto& [priority, event] : ranked) write(*event);
  }

 private:
  void read(const sbml::Event& element) {
    if (!element.isSetTrigger() || !element.getTrigger()->isSetMath()) {
      return draft_.notes.push_back(
          fmt::format("the event {} has no trigger, and never fires", quote(element.getId())));
    }
    ReadEvent event{&element,
                    quantities_.read(element.getTrigger()->getMath(), document_.locate(element)),
                    {},
                    document_.locate(element)};
    for (unsigned i = 0; i < element.getNumEventAssignments(); ++i) {
      const auto& assignment = *element.getEventAssignment(i);
      if (!assignment.isSetMath()) continue;
      const Location where = document_.locate(assignment);
      Quantity& target = quantities_.with_id(assignment.getVariable(), where);
      if (target.rule) refuse(where, "a rule sets this variable, so an event cannot");
      if (std::any_of(event.changes.begin(), event.changes.end(),
                      [&](const Change& other) { return other.target == &target; }))
        refuse(where, "the event sets this variable twice");
      event.changes.push_back(
          {&target, quantities_.read_value_for(target, assignment.getMath(), where), where});
    }
    if (element.isSetPriority() && element.getPriority()->isSetMath())
      event.priority =
          quantities_.read(element.getPriority()->getMath(), document_.locate(element));
    events_.push_back(std::move(event));
  }

  /// Whether the form of the value makes it whole, and not plainly negative.
  bool is_whole(const Term& value) {
    if (quantities_.is_fixed(value)) return is_count(quantities_.evaluate(value));
    const auto are_whole = [&](std::size_t first) {
      return std::ranges::all_of(std::span(value.args()).subspan(first),
                                 [&](const Term& part) { return is_whole(part); });
    };
    switch (value.op()) {
      case Op::Parameter: {
        const Quantity& quantity = quantities_.named(value.name());
        return quantity.rule ? is_whole(*quantity.rule)
                             : !quantity.derivative && is_count(quantities_.evaluate(value));
      }
      case Op::Add:
      case Op::Subtract:
      case Op::Multiply:
      case Op::Abs:
      case Op::Min:
      case Op::Max: return are_whole(0);
      case Op::If: return are_whole(1);
      default: return yields_truth(value.op()) || jumps(value.op());
    }
  }

  /// Adds to the state each target whose value can differ from path to path, and returns the new
  /// ones.
  std::vector<Quantity*> add_targets_to_state() {
    std::vector<Quantity*> added;
    for (bool grown = true; std::exchange(grown, false);) {
      for (const ReadEvent& event : events_) {
        const bool differs_by_path =
            is_watched(quantities_, event) || (keeps_priorities_ && event.priority);
        for (const Change& change : event.changes) {
          if (change.target->in_state ||
              !(differs_by_path || quantities_.reads(change.value).state))
            continue;
          grown = change.target->in_state = true;
          added.push_back(change.target);
        }
      }
    }
    return added;
  }

  /// A quantity that switches among values that are not counts becomes a formula of a new count,
  /// which says what was assigned last. One that can take any value becomes a variable.
  void make_countable(Quantity& target) {
    std::vector<Change*> changes;
    const double start = quantities_.evaluate(Term(target.name));
    bool all_fixed = true;
    bool all_counts = is_count(start);
    for (ReadEvent& event : events_) {
      for (Change& change : event.changes) {
        if (change.target != &target) continue;
        changes.push_back(&change);
        all_fixed = all_fixed && !quantities_.reads(change.value).varies();
        all_counts =
            all_counts && change.value.op() == Op::Constant && is_count(change.value.value());
      }
    }
    const auto stays_whole = [&](const Change* change) { return is_whole(change->value); };
    if (!all_fixed && !(is_count(start) &&
                        (target.species != nullptr || std::ranges::all_of(changes, stays_whole))))
      return target.make_variable();
    if (!all_fixed || all_counts) return;
    Quantity& mode = quantities_.add(target.name + "_mode", target.where);
    mode.in_state = true;
    mode.initial = Term(0.0);
    Term value(start);
    for (std::size_t i = 0; i < changes.size(); ++i) {
      const Term number(static_cast<double>(i + 1));
      value = Term(Op::If, {Term(Op::Equal, {Term(mode.name), number}), changes[i]->value, value});
      *changes[i] = {&mode, number, changes[i]->where};
    }
    target.rule = value;
    target.in_state = false;
    draft_.notes.push_back(
        fmt::format("events switch {}, so the state has a count {} that says which came last",
                    quote(target.name), quote(mode.name)));
  }

  void rank(ReadEvent& event) {
    const sbml::Event& element = *event.element;
    const Location where = document_.locate(element);
    if (element.isSetDelay() && element.getDelay()->isSetMath()) {
      const Term delay = quantities_.read(element.getDelay()->getMath(), where);
      if (!quantities_.is_fixed(delay) || quantities_.evaluate(delay) != 0)
        refuse(where, "an event with a delay cannot be simulated");
    }
    if (!event.priority || !quantities_.is_fixed(*event.priority)) return;
    event.rank = quantities_.evaluate(*event.priority);
    if (std::isnan(event.rank)) refuse(where, "the priority is not a number");
  }

  void write(const ReadEvent& event) {
    const sbml::Event& element = *event.element;
    const bool is_level_3 = element.getLevel() >= 3;
    Term trigger = event.trigger;
    // A trigger that holds at the start fires then, if the file says that it did not hold before.
    if (quantities_.evaluate(trigger) != 0) {
      const Term started(Op::LessEqual, {Term(0.0), Term(Op::Time, {})});
      if (is_level_3 && !element.getTrigger()->getInitialValue()) {
        trigger = Term(Op::And, {trigger, started});
      } else if (quantities_.reads(trigger).time) {
        trigger = Term(Op::Or, {trigger, Term(Op::Not, {started})});
      }
    }
    Draft::Event& written = draft_.events.emplace_back(Draft::Event{
        .trigger = {element.isSetId() ? element.getId()
                                      : fmt::format("event {}", draft_.events.size() + 1),
                    trigger.text(), document_.locate(element)},
        .persistent = !is_level_3 || element.getTrigger()->getPersistent(),
        .late_values = !element.getUseValuesFromTriggerTime()});
    if (keeps_priorities_ && event.priority)
      written.priority = {.text = event.priority->text(), .where = written.trigger.where};
    for (const Change& change : event.changes) write(change, written);
  }

  void write(const Change& change, Draft::Event& event) {
    const auto& [target, value, where] = change;
    const double first = quantities_.evaluate(value);
    target->may_be_set_negative =
        target->may_be_set_negative || may_turn_negative(quantities_, value);
    const bool is_molecules = target->is_count() && target->species != nullptr;
    const bool rounds = is_molecules && !(value.op() == Op::Constant && is_count(first));
    event.assignments.push_back(
        {target->name, (rounds ? Term(Op::Floor, {value + Term(0.5)}) : value).text(), where});
    if (rounds) event.unrounded.push_back({target->name, value.text(), where});
    if (!is_molecules) return;
    note_rounding(change,
                  fmt::format("{} in the event {}", target->name, quote(event.trigger.name)));
  }

  /// What the value adds to the counts shows a fixed rounding, as of a dose. One more of each count
  /// shows whether it leaves fractions that vary, as halving does.
  void note_rounding(const Change& change, const std::string& subject) {
    const auto at_counts = [&, expanded = quantities_.expand(change.value)](double count) {
      return expanded.evaluate([&](const std::string& name) {
        return quantities_.named(name).is_count() ? count : quantities_.evaluate(Term(name));
      });
    };
    const double added = at_counts(0);
    if (std::isfinite(added)) roundings_.add(subject, *change.target, std::fabs(added));
    if (is_count(std::fabs(at_counts(1) - added))) return;
    const double first = std::fabs(quantities_.evaluate(change.value));
    roundings_.add(subject, *change.target, std::isnormal(first) ? first : change.target->molecules,
                   /*varies=*/true);
  }

  const SbmlDocument& document_;
  Quantities& quantities_;
  Roundings& roundings_;
  Draft& draft_;
  bool keeps_priorities_ = false;  ///< Otherwise the events are only sorted by them.
  std::vector<ReadEvent> events_;
};

}  // namespace

void import_events(const SbmlDocument& document, Quantities& quantities, Roundings& roundings,
                   Draft& draft) {
  EventImporter(document, quantities, roundings, draft).import();
}

}  // namespace jumpctl::core
