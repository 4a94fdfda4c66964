#include "simulate/ode/trigger_watch.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "model/events.hpp"

namespace jumpctl::core {
namespace {

/// Within this share of its size, a count is taken to be at a bound or a whole number. It lies well
/// inside the thinnest boundary layer, which a fading reaction only ever approaches the end of.
constexpr double kCountResolution = 1e-10;

bool is_at(double count, double mark) {
  return std::fabs(count - mark) <= kCountResolution * std::max(std::fabs(count), 1.0);
}

}  // namespace

TriggerWatch::TriggerWatch(const Problem& problem, DecisionRef decision, double time, State counts,
                           double since)
    : problem_(problem),
      decision_(decision),
      time_(time),
      since_(since),
      start_(counts.begin(), counts.end()),
      sides_(sides_at(counts, since)) {}

std::vector<TriggerWatch::Side> TriggerWatch::sides_at(State counts, double now) const {
  std::vector<Side> sides;
  for (const Event& event : problem_.events) {
    if (!event.is_watched()) continue;
    const Scope values = scope(counts).at(counts, event.follows_time ? now : time_);
    sides.push_back({event.trigger.evaluate(values) != 0 ? 1 : 0});
    for (const Expression::Node& node : event.trigger.nodes()) {
      if (node.op < Op::Less || node.op > Op::NotEqual) continue;
      const double left = event.trigger.evaluate(node.args[0], values);
      const double right = event.trigger.evaluate(node.args[1], values);
      sides.push_back({left < right ? -1 : (left > right ? 1 : 0), node.op >= Op::Equal});
    }
  }
  return sides;
}

std::vector<double> TriggerWatch::as_triggers_see(std::vector<double> y) const {
  for (std::size_t s = 0; s < start_.size(); ++s) {
    const Species& species = problem_.species[s];
    if (y[s] < species.min || is_at(y[s], species.min)) y[s] = species.min;
    if (y[s] > species.max || is_at(y[s], species.max)) y[s] = species.max;
  }
  return y;
}

// Bisection goes on down to rounding, and ends on the later side.
OdeState TriggerWatch::next_crossing(const Stepper& stepper, double from, OdeState end) const {
  for (double t = std::midpoint(from, end.t); t != from && t != end.t;
       t = std::midpoint(from, end.t)) {
    if (std::vector<double> y = as_triggers_see(stepper.interpolate(t)); sides_at(y, t) != sides_) {
      end = {std::move(y), t};
    } else {
      from = t;
    }
  }
  return end;
}

bool TriggerWatch::find_change(const Stepper& stepper, double from, OdeState& state) {
  if (sides_.empty()) return false;
  const OdeState end{as_triggers_see(state.y), state.t};
  while (sides_at(end.y, end.t) != sides_) {
    OdeState crossing = next_crossing(stepper, from, end);
    const std::vector<Side> earlier = std::exchange(sides_, sides_at(crossing.y, crossing.t));
    // An equality holds at whole counts, as in the jump process, and rounding has just missed them.
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      if (!sides_[i].is_equality || sides_[i].sign * earlier[i].sign >= 0) continue;
      for (double& count : std::span(crossing.y).first(problem_.counts())) {
        if (is_at(count, std::round(count))) count = std::round(count);
      }
    }
    if (any_trigger_differs(problem_, scope(start_), scope(crossing.y), {{since_, crossing.t}})) {
      state = std::move(crossing);
      return true;
    }
    from = crossing.t;
  }
  return false;
}

}  // namespace jumpctl::core
