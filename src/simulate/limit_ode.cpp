#include "simulate/limit_ode.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/events.hpp"
#include "model/laws.hpp"

namespace jumpctl::core {
namespace {

/// A reaction fades out over this share of a count's scale as it nears a bound. An abrupt stop
/// would make the slope discontinuous.
constexpr double kFade = 1e-7;

}  // namespace

LimitOde::LimitOde(const Problem& problem, double tolerance)
    : problem_(problem), tolerance_(tolerance) {
  for (const Reaction& reaction : problem.reactions) {
    scaling_.push_back(reaction.mass_action ? size_scaling(problem, reaction) : 1);
  }
}

OdePoint LimitOde::start() const {
  OdePoint point;
  for (const Species& species : problem_.species) {
    point.counts.push_back(species.density ? *species.density * problem_.size : species.start);
  }
  if (!problem_.start_after_events.empty()) point.counts = problem_.start();
  clamp(point.counts);
  return point;
}

void LimitOde::run_stage(OdePoint& point, std::size_t control, std::size_t stage) const {
  const Horizon& horizon = problem_.horizon;
  const double entry = stage_cost(problem_, control, point.counts, horizon.times[stage]);
  const double running =
      advance(point.counts, control, horizon.times[stage], horizon.times[stage + 1]);
  point.cost += horizon.weight(stage) * (entry + running);
  check_cost_limit(problem_, point.cost);
}

OdePath LimitOde::trace(const Sequence& controls, std::size_t points_per_stage) const {
  const Horizon& horizon = problem_.horizon;
  std::vector<double> counts = start().counts;
  OdePath path{{horizon.times.front()}, counts};
  for (std::size_t stage = 0; stage < controls.size(); ++stage) {
    for (std::size_t i = 1; i <= points_per_stage; ++i) {
      const double time = std::lerp(horizon.times[stage], horizon.times[stage + 1],
                                    static_cast<double>(i) / static_cast<double>(points_per_stage));
      advance(counts, controls[stage], path.times.back(), time);
      path.times.push_back(time);
      path.counts.insert(path.counts.end(), counts.begin(), counts.end());
    }
  }
  return path;
}

double LimitOde::advance(std::vector<double>& counts, std::size_t control, double from,
                         double to) const {
  double cost = 0;
  for (const SubInterval& interval : sub_intervals(problem_, from, to)) {
    if (interval.enters) fire_on_entering(problem_, control, interval.epoch, counts, Counts::Real);
    if (interval.to > interval.from) cost += run_sub_interval(counts, control, interval);
  }
  return cost;
}

// When a step changes a trigger, the moment is found by bisection from the step before.
double LimitOde::run_sub_interval(std::vector<double>& counts, std::size_t control,
                                  const SubInterval& interval) const {
  constexpr int kMaxTriggers = 1000;
  constexpr double kTimeTolerance = 1e-9;
  struct Triggered {
    double time;
  };
  std::vector<double> y = counts;
  y.push_back(0);
  SubInterval rest = interval;
  std::vector<double> calm;
  const auto watch = [&](const std::vector<double>& point, double time) {
    if (any_trigger_differs(problem_, problem_.scope(control, counts, interval.time),
                            problem_.scope(control, point, interval.time))) {
      throw Triggered{time};
    }
    calm = point;
    rest.from = time;
  };
  for (int triggers = 0; rest.from < interval.to; ++triggers) {
    if (triggers == kMaxTriggers) {
      refuse(problem_.where, "in the limit ODE the events' triggers change without end near t={:g}",
             rest.from);
    }
    double changed = kInfinity;
    for (calm = y; rest.from < interval.to && changed - rest.from > kTimeTolerance * interval.to;
         y = calm) {
      rest.to = changed < kInfinity ? std::midpoint(rest.from, changed) : interval.to;
      try {
        flow(y, control, SubInterval(rest), watch);
        rest.from = rest.to;
      } catch (const Triggered& trigger) {
        changed = trigger.time;
      }
    }
    if (changed < kInfinity) {
      flow(y, control, {rest.from, changed, interval.epoch, interval.time}, [](auto&&...) {});
      rest.from = changed;
    }
    const std::span<double> state(y.data(), counts.size());
    clamp(state);
    fire_after_move(problem_, control, interval.time, counts, state, Counts::Real);
    counts.assign(state.begin(), state.end());
  }
  return y.back();
}

void LimitOde::flow(std::vector<double>& y, std::size_t control, const SubInterval& interval,
                    const StepCheck& see) const {
  // The laws only ever see counts within bounds.
  std::vector<double> state(y.size() - 1);
  const Scope frozen = problem_.scope(control, state, interval.time);
  const auto bound = [&](const std::vector<double>& point) {
    std::copy_n(point.begin(), state.size(), state.begin());
    clamp(state);
  };
  const auto cost = [&](double time) {
    return problem_.costs.running.evaluate({state, frozen.parameters, frozen.size, time});
  };
  const auto slope = [&](const std::vector<double>& point, std::vector<double>& rate, double time) {
    bound(point);
    drift(frozen, rate);
    rate.back() = cost(time);
  };
  const auto check_step = [&](const std::vector<double>& point, double time) {
    if (!std::isfinite(std::accumulate(point.begin(), point.end(), 0.0))) {
      refuse(problem_.where, "the limit ODE has no finite solution past t={:g}, near the state {}",
             time, problem_.describe(state));
    }
    see(point, time);
    bound(point);
    check(state, control, interval, time);
  };

  bound(y);
  check(state, control, interval, interval.from);
  const double cost_scale = std::fabs(cost(interval.from)) * (interval.to - interval.from);
  std::vector<double> scale(state.size(), 1e-3);
  scale.push_back(cost_scale > 0 ? cost_scale : 1e-3);
  integrate(slope, check_step, y, interval.from, interval.to, scale, tolerance_);
}

void LimitOde::drift(const Scope& scope, std::span<double> slope) const {
  std::fill(slope.begin(), slope.end(), 0);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double events = flux(r, scope);
    for (const auto& [species, change] : problem_.reactions[r].equation.jump) {
      slope[species] += events * static_cast<double>(change);
    }
  }
}

double LimitOde::flux(std::size_t index, const Scope& scope) const {
  const Reaction& reaction = problem_.reactions[index];
  double value = scaling_[index];
  for (const auto& [s, change] : reaction.equation.jump) {
    const Species& species = problem_.species[s];
    const double bound = change < 0 ? species.min : species.max;
    const double room = std::fabs(scope.counts[s] - bound);
    if (room == 0) return 0;
    const bool fades_by_itself = bound == 0 && reaction.mass_action;
    if (bound < kInfinity && !fades_by_itself) {
      value *= std::min(1.0, room / (kFade * std::max(bound, problem_.size)));
    }
  }
  if (reaction.mass_action) {
    for (const auto& [s, number] : reaction.equation.reactants) {
      for (std::int64_t i = 0; i < number; ++i) value *= scope.counts[s];
    }
  }
  return value * reaction.law.evaluate(scope);
}

void LimitOde::clamp(std::span<double> counts) const {
  for (std::size_t s = 0; s < counts.size(); ++s) {
    counts[s] = std::clamp(counts[s], problem_.species[s].min, problem_.species[s].max);
  }
}

// A law such as X (X - 1) is sound at every whole count and dips below zero between two, so a
// negative flux is a fault only if the propensity is negative at the nearest whole counts too.
void LimitOde::check(State state, std::size_t control, const SubInterval& interval,
                     double time) const {
  check_population_limit(problem_, state);
  for (std::size_t r = 0; r < problem_.reactions.size(); ++r) {
    const double value = flux(r, problem_.scope(control, state, interval.time));
    if (!std::isfinite(value))
      refuse_propensity(problem_, problem_.reactions[r], control, state, value);
    if (value >= 0) continue;
    std::vector<double> whole(state.size());
    std::transform(state.begin(), state.end(), whole.begin(),
                   [](double x) { return std::round(x); });
    propensity(problem_, problem_.reactions[r], control, whole, interval.time);
  }
  running_cost(problem_, control, state, time);
}

}  // namespace jumpctl::core
