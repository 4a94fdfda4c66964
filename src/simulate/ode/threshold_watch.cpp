#include "simulate/ode/threshold_watch.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "simulate/threshold_course.hpp"

namespace jumpctl::core {

ThresholdWatch::ThresholdWatch(const Problem& problem, DecisionRef decision, double time)
    : problem_(problem), scope_(problem.scope(decision, {}, time)) {
  if (!problem.flows()) return;
  for (const Reaction& reaction : problem.reactions)
    watch(reaction.law, reaction.follows_time, false);
  for (const Species& variable : problem.variables())
    watch(variable.slope(), problem.follows_time, false);
  watch(problem.costs.running, true, false);
  for (const Event& event : problem.events) watch(event.trigger, event.follows_time, true);
}

void ThresholdWatch::watch(const Expression& expression, bool follows_time, bool is_trigger) {
  std::vector<bool> flows;
  for (const Expression::Node& node : expression.nodes()) {
    bool own = (node.op == Op::Variable && node.index >= problem_.counts()) ||
               (node.op == Op::Time && follows_time && is_trigger);
    for (std::size_t i = 0; i < arity(node.op); ++i) own = own || flows[node.args.at(i)];
    flows.push_back(own);
    if (!own || !(compares(node.op) || is_kink(node.op))) continue;
    Threshold threshold{expression.part(node.args[0]),
                        node.op == Op::Abs ? Expression() : expression.part(node.args[1]),
                        follows_time};
    const auto is_same = [&](const Threshold& other) {
      return other.left.nodes() == threshold.left.nodes() &&
             other.right.nodes() == threshold.right.nodes();
    };
    if (std::ranges::none_of(thresholds_, is_same)) thresholds_.push_back(std::move(threshold));
  }
}

bool ThresholdWatch::resolves(const Stepper& stepper, double from, double to) const {
  using namespace threshold_course;
  // Uneven shares do not fall in with a period.
  constexpr std::array kShares{0.0, 0.11, 0.37, 0.59, 0.93, 1.0};
  if (thresholds_.empty()) return true;
  std::array<std::vector<double>, kShares.size()> states;
  for (std::size_t i = 0; i < states.size(); ++i)
    states.at(i) = stepper.interpolate(std::lerp(from, to, kShares.at(i)));

  std::optional<double> crossed_at;
  for (const auto& [left, right, follows_time] : thresholds_) {
    std::array<double, kShares.size()> distances{};
    double noise = 0;
    for (std::size_t i = 0; i < states.size(); ++i) {
      const Scope scope =
          scope_.at(states.at(i), follows_time ? std::lerp(from, to, kShares.at(i)) : scope_.time);
      const double a = left.evaluate(scope);
      const double b = right.evaluate(scope);
      distances.at(i) = a - b;
      noise = std::max(noise, kNoiseShare * (std::fabs(a) + std::fabs(b)));
    }
    const double first = distances.front();
    const double last = distances.back();
    double bend = 0;
    for (std::size_t i = 0; i < states.size(); ++i)
      bend = std::max(bend, std::fabs(distances.at(i) - std::lerp(first, last, kShares.at(i))));
    const bool crosses = first * last < 0;
    const double clearance = crosses ? 0 : std::min(std::fabs(first), std::fabs(last));
    if (bend > noise && kChangePerBend * bend > std::fabs(last - first) &&
        kClearancePerBend * bend > clearance)
      return false;
    if (!crosses || std::fabs(last - first) <= noise) continue;
    // Several comparisons may stand for one threshold.
    const double share = first / (first - last);
    if (crossed_at && std::fabs(share - *crossed_at) > kNoiseShare) return false;
    crossed_at = share;
  }
  return true;
}

}  // namespace jumpctl::core
