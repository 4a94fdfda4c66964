#include "io/sbml/events.hpp"

#include <algorithm>

#include "model/text.hpp"

namespace jumpctl::core {
namespace {

struct Change {
  Quantity* target;
  Term value;
  Location where;
};

struct ReadEvent {
  const sbml::Event* element;
  Term trigger;
  std::vector<Change> changes;
  double priority = -kInfinity;
};

bool is_count(double value) { return value >= 0 && snap_to_whole(value) == std::round(value); }

class EventImporter {
 public:
  EventImporter(const SbmlDocument& document, Quantities& quantities, Draft& draft)
      : document_(document), quantities_(quantities), draft_(draft) {}

  void import() {
    for (unsigned i = 0; i < document_.model().getNumEvents(); ++i)
      read(*document_.model().getEvent(i));
    for (Quantity* target : add_targets_to_state()) make_countable(*target);
    for (ReadEvent& event : events_) rank(event);
    std::stable_sort(events_.begin(), events_.end(), [](const ReadEvent& a, const ReadEvent& b) {
      return a.priority > b.priority;
    });
    for (const ReadEvent& event : events_) write(event);
  }

 private:
  void read(const sbml::Event& element) {
    if (!element.isSetTrigger() || !element.getTrigger()->isSetMath()) {
      return draft_.notes.push_back(
          fmt::format("the event {} has no trigger, and never fires", quote(element.getId())));
    }
    ReadEvent event{&element,
                    quantities_.read(element.getTrigger()->getMath(), document_.locate(element))};
    for (unsigned i = 0; i < element.getNumEventAssignments(); ++i) {
      const auto& assignment = *element.getEventAssignment(i);
      if (!assignment.isSetMath()) continue;
      const Location where = document_.locate(assignment);
      Quantity& target = quantities_.with_id(assignment.getVariable(), where);
      if (target.rule) refuse(where, "a rule sets this variable, so an event cannot");
      if (std::any_of(event.changes.begin(), event.changes.end(),
                      [&](const Change& other) { return other.target == &target; }))
        refuse(where, "the event sets this variable twice");
      target.set_by_events = true;
      event.changes.push_back(
          {&target, quantities_.read_value_for(target, assignment.getMath(), where), where});
    }
    events_.push_back(std::move(event));
  }

  /// Adds to the state each target whose value can depend on the state, and returns the new ones.
  std::vector<Quantity*> add_targets_to_state() {
    std::vector<Quantity*> added;
    for (bool grown = true; std::exchange(grown, false);) {
      for (const ReadEvent& event : events_) {
        for (const Change& change : event.changes) {
          if (change.target->in_state ||
              !(quantities_.reads(event.trigger).state || quantities_.reads(change.value).state)) {
            continue;
          }
          grown = change.target->in_state = true;
          added.push_back(change.target);
        }
      }
    }
    return added;
  }

  /// The state holds only counts. A quantity that switches among other values becomes a formula of
  /// a new count, which says what was assigned last.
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
    if (!all_fixed && target.species == nullptr && !is_count(start)) {
      refuse(changes.front()->where,
             "events make this parameter part of the state, so it must either be a whole number "
             "or switch among constant values");
    }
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
      if (quantities_.evaluate_fixed(delay, "the event's delay", where) != 0)
        refuse(where, "an event with a delay cannot be simulated");
    }
    if (!element.isSetPriority() || !element.getPriority()->isSetMath()) return;
    event.priority = quantities_.evaluate_fixed(
        quantities_.read(element.getPriority()->getMath(), where), "the priority", where);
    if (std::isnan(event.priority)) refuse(where, "the priority is not a number");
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
    for (const auto& [target, value, where] : event.changes) {
      const double first = quantities_.evaluate(value);
      const bool rounds = target->in_state && target->species != nullptr &&
                          !(value.op() == Op::Constant && is_count(first));
      written.assignments.push_back(
          {target->name, (rounds ? Term(Op::Floor, {value + Term(0.5)}) : value).text(), where});
    }
  }

  const SbmlDocument& document_;
  Quantities& quantities_;
  Draft& draft_;
  std::vector<ReadEvent> events_;
};

}  // namespace

void import_events(const SbmlDocument& document, Quantities& quantities, Draft& draft) {
  EventImporter(document, quantities, draft).import();
}

}  // namespace jumpctl::core
