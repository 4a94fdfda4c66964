#include "model/events.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// Fires the events of one moment, including those that they trigger in turn.
class Cascade {
 public:
  Cascade(const Problem& problem, const Scope& before, std::span<double> counts,
          std::vector<double>& parameters, double time, Counts kind)
      : problem_(problem),
        counts_(counts),
        parameters_(parameters),
        now_{counts, parameters, problem.size, time, before.inputs},
        kind_(kind) {
    for (const Event& event : problem.events) held_.push_back(holds(event, before));
  }

  void run() {
    // Every event of the largest model may fire ten times before the cascade counts as endless.
    constexpr std::size_t kMaxFirings = 10 * limits::kEvents;
    look_at_triggers();
    for (std::size_t fired = 0; !waiting_.empty(); ++fired) {
      const Firing firing = std::move(waiting_.front());
      waiting_.pop_front();
      const Event& event = *firing.event;
      if (fired == kMaxFirings) {
        refuse(event.trigger.where(),
               "the event {} is triggered again without end, in the state {}", quote(event.name),
               problem_.describe(counts_));
      }
      assign(event, event.late_values ? values_of(event) : firing.values);
      look_at_triggers();
    }
  }

 private:
  struct Firing {
    const Event* event;
    std::vector<double> values;
  };

  [[nodiscard]] bool holds(const Event& event, const Scope& scope) const {
    const bool ignored = kind_ == Counts::Ignored && event.trigger.uses(Op::Variable);
    return !ignored && event.trigger.evaluate(scope) != 0;
  }

  [[nodiscard]] std::vector<double> values_of(const Event& event) const {
    std::vector<double> values;
    values.reserve(event.assignments.size());
    for (const Event::Assignment& assignment : event.assignments)
      values.push_back(assignment.value.evaluate(now_));
    return values;
  }

  void look_at_triggers() {
    for (std::size_t e = 0; e < held_.size(); ++e) {
      const Event& event = problem_.events[e];
      if (holds(event, now_) == held_[e]) continue;
      held_[e] = !held_[e];
      if (held_[e]) {
        const auto is_earlier = [&](const Firing& other) { return other.event <= &event; };
        waiting_.insert(std::partition_point(waiting_.begin(), waiting_.end(), is_earlier),
                        {&event, values_of(event)});
      } else if (!event.persistent) {
        std::erase_if(waiting_, [&](const Firing& firing) { return firing.event == &event; });
      }
    }
  }

  void assign(const Event& event, const std::vector<double>& values) {
    for (std::size_t a = 0; a < values.size(); ++a) {
      const Event::Assignment& assignment = event.assignments[a];
      if (assignment.to_species) {
        if (kind_ != Counts::Ignored) set_count(event, assignment, values[a]);
      } else if (std::isfinite(values[a])) {
        parameters_[assignment.index] = values[a];
      } else {
        refuse(assignment.value.where(), "the event {} sets {} to {}", quote(event.name),
               quote(problem_.parameter_names[assignment.index]), values[a]);
      }
    }
  }

  void set_count(const Event& event, const Event::Assignment& assignment, double value) {
    const Species& species = problem_.species[assignment.index];
    const bool whole = kind_ == Counts::Whole;
    if (whole) value = snap_to_whole(value);
    if (!(value <= limits::kCount) || (whole && (value < 0 || value != std::floor(value)))) {
      refuse(assignment.value.where(),
             "the event {} sets {} to {} in the state {}; a count must be a whole number from 0 to "
             "{:g}",
             quote(event.name), quote(species.name), value, problem_.describe(counts_),
             limits::kCount);
    }
    counts_[assignment.index] = std::clamp(value, species.min, species.max);
  }

  const Problem& problem_;
  std::span<double> counts_;
  std::vector<double>& parameters_;
  Scope now_;
  Counts kind_;
  std::vector<bool> held_;
  std::deque<Firing> waiting_;
};

/// The epochs already hold what events do to parameters, so those changes go to a discarded copy.
void fire_on_counts(const Problem& problem, const Scope& before, std::span<double> state,
                    double time, Counts kind) {
  if (!any_trigger_differs(problem, before, before.at(state, time))) return;
  std::vector<double> parameters(before.parameters.begin(), before.parameters.end());
  fire_events(problem, before, state, parameters, time, kind);
}

}  // namespace

bool any_trigger_differs(const Problem& problem, const Scope& before, const Scope& after) {
  return std::any_of(problem.events.begin(), problem.events.end(), [&](const Event& event) {
    return (event.trigger.evaluate(before) != 0) != (event.trigger.evaluate(after) != 0);
  });
}

void fire_events(const Problem& problem, const Scope& before, std::span<double> counts,
                 std::vector<double>& parameters, double time, Counts kind) {
  Cascade(problem, before, counts, parameters, time, kind).run();
}

void fire_after_move(const Problem& problem, DecisionRef decision, double time, State before,
                     std::span<double> state, Counts kind) {
  fire_on_counts(problem, problem.scope(decision, before, time), state, time, kind);
}

void fire_on_entering(const Problem& problem, std::optional<DecisionRef> decision,
                      std::size_t epoch, std::span<double> state, Counts kind) {
  fire_on_counts(problem, problem.scope(decision, state, problem.epochs[epoch - 1].time), state,
                 problem.epochs[epoch].time, kind);
}

}  // namespace jumpctl::core
