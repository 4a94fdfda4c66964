#include "solve/stationary.hpp"

#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "solve/fixed_point.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

SolvedStage iterate_policies(const Run& run, const std::shared_ptr<const StateSet>& states,
                             const Backup& backup, Boundary boundary, double tolerance) {
  // Policy iteration needs a handful of policies. These end it where rounding keeps it going.
  constexpr std::size_t kMaxPolicies = 200;
  constexpr std::size_t kMaxStalls = 3;
  // Where the start's value is near 0, the goal refers to this share of the largest value instead.
  constexpr double kMinScale = 1e-5;
  // A policy is evaluated until its values' error is about this share of what it was.
  constexpr double kErrorReduction = 1e-2;
  const double decay = run.problem.horizon.weight(1);
  const std::size_t start = states->nearest(run.problem.start(), kInfinity).value();
  double backups = 0;
  const auto back_up = [&](Numbers value) {
    for (double& cost : value) cost *= decay;
    ++backups;
    return backup(value);
  };
  Numbers value(states->size());
  std::vector<std::size_t> policy(states->size());
  const auto follow_policy = [&](const Numbers& later) {
    const QValues values = back_up(later);
    Numbers earlier(later.size());
    for (std::size_t i = 0; i < later.size(); ++i) earlier[i] = values.row(i)[policy[i]];
    return earlier;
  };
  double last_bound = kInfinity;
  for (std::size_t iteration = 1, stalls = 0;; ++iteration) {
    QValues values = back_up(value);
    Moments change;
    // An absorbed path has a value that never changes.
    if (boundary == Boundary::Absorbing) change.add(0);
    double largest = 0;
    bool is_same_policy = true;
    for (std::size_t i = 0; i < states->size(); ++i) {
      const std::span<const double> q = values.row(i);
      const auto best = static_cast<std::size_t>(std::ranges::min_element(q) - q.begin());
      check_cost_limit(run.problem, q[best]);
      is_same_policy = is_same_policy && is_tie(q[best], q[policy[i]]);
      policy[i] = best;
      change.add(q[best] - value[i]);
      value[i] = q[best];
      largest = std::max(largest, std::fabs(q[best]));
    }
    // Value iteration from here would add between these multiples of the min and the max change.
    const double rest = decay / (1 - decay);
    const double shift = rest * (change.max + change.min) / 2;
    const double goal = tolerance * std::max(std::fabs(value[start] + shift), kMinScale * largest);
    const double error_bound = rest * (change.max - change.min) / 2;
    stalls = is_same_policy && error_bound > last_bound / 2 ? stalls + 1 : 0;
    last_bound = error_bound;
    if (error_bound <= goal || stalls == kMaxStalls || iteration == kMaxPolicies) {
      for (double& q : values.q) q += shift;
      return {.states = states,
              .values = std::move(values),
              .figures = {{"error_bound", error_bound}, {"iterations", backups}}};
    }
    const double done =
        std::clamp(std::log(error_bound * tolerance / goal) / std::log(tolerance), 0.0, 1.0);
    run.progress().part(fmt::format("policy {}, error under {:.1g}", iteration, error_bound), done,
                        done);
    value = approach_fixed_point(follow_policy, std::move(value), kErrorReduction * (1 - decay));
  }
}

}  // namespace jumpctl::core
