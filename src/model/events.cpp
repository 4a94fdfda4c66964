#include "model/events.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

bool is_triggered(const Event& event, const Scope& scope, std::optional<double> time) {
  return event.trigger.evaluate(event.follows_time && time ? scope.at(scope.counts, *time)
                                                           : scope) != 0;
}

std::optional<double> start_of(std::optional<Occasion::Lapse> lapse) {
  return lapse ? std::optional(lapse->from) : std::nullopt;
}

std::optional<double> end_of(std::optional<Occasion::Lapse> lapse) {
  return lapse ? std::optional(lapse->to) : std::nullopt;
}

/// Fires the events of one moment, including those that they trigger in turn.
class Cascade {
 public:
  Cascade(const Problem& problem, const Scope& before, std::span<double> counts,
          std::vector<double>& parameters, double time, const Occasion& occasion)
      : problem_(problem),
        counts_(counts),
        parameters_(parameters),
        now_{counts, parameters, problem.size, time, before.inputs},
        occasion_(occasion) {
    for (const Event& event : problem.events)
      held_.push_back(holds(event, before, start_of(occasion.lapse)));
  }

  void run() {
    // Every event of the largest model may fire ten times before the cascade counts as endless.
    constexpr std::size_t kMaxFirings = 10 * limits::kEvents;
    look_at_triggers();
    for (std::size_t fired = 0; !waiting_.empty(); ++fired) {
      const auto next = waiting_.begin() + static_cast<std::ptrdiff_t>(most_urgent());
      const Firing firing = std::move(*next);
      waiting_.erase(next);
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

  [[nodiscard]] bool holds(const Event& event, const Scope& scope,
                           std::optional<double> time) const {
    const bool ignored = occasion_.kind == Counts::Ignored && event.is_watched();
    return !ignored && is_triggered(event, scope, time);
  }

  [[nodiscard]] double evaluate(const Event& event, const Expression& expression) const {
    const std::optional<double> time = end_of(occasion_.lapse);
    const bool is_live = time && problem_.follows_time && event.is_watched();
    return expression.evaluate(is_live ? now_.at(counts_, *time) : now_);
  }

  /// Events without a priority come last, in their order.
  [[nodiscard]] std::size_t most_urgent() const {
    std::vector<std::size_t> places;
    double highest = -kInfinity;
    for (std::size_t place = 0; place < waiting_.size(); ++place) {
      const Event& event = *waiting_[place].event;
      if (!event.priority) continue;
      const double priority = evaluate(event, *event.priority);
      if (std::isnan(priority))
        refuse(event.priority->where(), "the priority of {} is not a number", quote(event.name));
      if (priority > highest) places.clear();
      highest = std::max(highest, priority);
      if (priority == highest) places.push_back(place);
    }
    if (places.empty()) return 0;
    if (places.size() == 1 || occasion_.kind == Counts::Ignored) return places.front();
    if (occasion_.draw) return places[occasion_.draw(places.size())];
    const Event& first = *waiting_[places[0]].event;
    refuse(
        first.trigger.where(),
        "the events {} and {} have the same priority, and fire together in the state {}. Their "
        "random order cannot be followed at the start, by the exact method or in a long run; give "
        "them different priorities",
        quote(first.name), quote(waiting_[places[1]].event->name), problem_.describe(counts_));
  }

  [[nodiscard]] std::vector<double> values_of(const Event& event) const {
    std::vector<double> values;
    values.reserve(event.assignments.size());
    for (const Assignment& assignment : event.assignments) {
      const bool is_real = occasion_.kind == Counts::Real && assignment.unrounded;
      values.push_back(evaluate(event, is_real ? *assignment.unrounded : assignment.value));
    }
    return values;
  }

  void look_at_triggers() {
    for (std::size_t e = 0; e < held_.size(); ++e) {
      const Event& event = problem_.events[e];
      if (holds(event, now_, end_of(occasion_.lapse)) == held_[e]) continue;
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
      const Assignment& assignment = event.assignments[a];
      if (assignment.to_species) {
        if (occasion_.kind != Counts::Ignored) set_state(event, assignment, values[a]);
      } else if (std::isfinite(values[a])) {
        parameters_[assignment.index] = values[a];
      } else {
        refuse(assignment.value.where(), "the event {} sets {} to {}", quote(event.name),
               quote(problem_.parameter_names[assignment.index]), values[a]);
      }
    }
  }

  void set_state(const Event& event, const Assignment& assignment, double value) {
    const std::optional<double> kept =
        admit(problem_.species[assignment.index], value, occasion_.kind);
    if (!kept) refuse_value(problem_, assignment, "the event " + quote(event.name), value, counts_);
    counts_[assignment.index] = *kept;
  }

  const Problem& problem_;
  std::span<double> counts_;
  std::vector<double>& parameters_;
  Scope now_;
  const Occasion& occasion_;
  std::vector<bool> held_;
  std::deque<Firing> waiting_;
};

/// The epochs already hold what events do to parameters, so those changes go to a discarded copy.
void fire_on_counts(const Problem& problem, const Scope& before, std::span<double> state,
                    double time, const Occasion& occasion) {
  if (!any_trigger_differs(problem, before, before.at(state, time), occasion.lapse)) return;
  std::vector<double> parameters(before.parameters.begin(), before.parameters.end());
  fire_events(problem, before, state, parameters, time, occasion);
}

}  // namespace

std::optional<double> admit(const Species& species, double value, Counts kind) {
  const bool whole = kind == Counts::Whole && !species.is_variable();
  if (whole) value = snap_to_whole(value);
  // In the ODE a count may dip below 0 by what the jump process would round away.
  constexpr double kDeepestDip = -0.5;
  if (!(std::fabs(value) <= limits::kCount) || (!species.is_variable() && value < kDeepestDip) ||
      (whole && (value < 0 || value != std::floor(value))))
    return std::nullopt;
  return std::clamp(value, species.min, species.max);
}

void refuse_value(const Problem& problem, const Assignment& assignment, std::string_view subject,
                  double value, State state) {
  const Species& species = problem.species[assignment.index];
  refuse(assignment.value.where(), "{} sets {} to {} in the state {}; {} {:g}", subject,
         quote(species.name), value, problem.describe(state),
         species.is_variable() ? "the size of a variable must be at most"
                               : "a count must be a whole number from 0 to",
         limits::kCount);
}

bool any_trigger_differs(const Problem& problem, const Scope& before, const Scope& after,
                         std::optional<Occasion::Lapse> lapse) {
  return std::ranges::any_of(problem.events, [&](const Event& event) {
    return is_triggered(event, before, start_of(lapse)) !=
           is_triggered(event, after, end_of(lapse));
  });
}

void fire_events(const Problem& problem, const Scope& before, std::span<double> counts,
                 std::vector<double>& parameters, double time, const Occasion& occasion) {
  Cascade(problem, before, counts, parameters, time, occasion).run();
}

void fire_after_move(const Problem& problem, DecisionRef decision, double time, State before,
                     std::span<double> state, const Occasion& occasion) {
  fire_on_counts(problem, problem.scope(decision, before, time), state, time, occasion);
}

void fire_on_entering(const Problem& problem, std::optional<DecisionRef> decision,
                      std::size_t epoch, std::span<double> state, Occasion occasion) {
  const double before = problem.epochs[epoch - 1].time;
  const double now = problem.epochs[epoch].from;
  // No time passes here, except that the start comes from just before it.
  occasion.lapse = {epoch == 1 ? before : now, now};
  fire_on_counts(problem, problem.scope(decision, state, before), state, problem.epochs[epoch].time,
                 occasion);
}

void successor_state(const Problem& problem, const Reaction& reaction, DecisionRef decision,
                     State state, double time, std::vector<double>& target) {
  target.assign(state.begin(), state.end());
  for (const auto& [species, change] : reaction.equation.jump)
    target[species] += static_cast<double>(change);
  if (!problem.events.empty()) fire_after_move(problem, decision, time, state, target);
}

}  // namespace jumpctl::core
