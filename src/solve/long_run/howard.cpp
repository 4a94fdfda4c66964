#include "solve/long_run/howard.hpp"

#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "solve/long_run/drift.hpp"
#include "solve/long_run/policy_solver.hpp"
#include "solve/long_run/reachability.hpp"

namespace jumpctl::core {
namespace {

/// The largest change as a share of its value, or of the median value where that is larger.
double relative_change(const Numbers& before, const Numbers& after) {
  Numbers sizes(after.size());
  std::ranges::transform(after, sizes.begin(), [](double value) { return std::fabs(value); });
  const auto median = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 2);
  std::nth_element(sizes.begin(), median, sizes.end());
  // Most values may be 0 but for rounding.
  constexpr double kMinShare = 1e-9;
  const double usual = std::max(*median, kMinShare * std::ranges::max(sizes));
  double largest = 0;
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (after[i] != before[i])
      largest = std::max(largest, std::fabs(after[i] - before[i]) / (std::fabs(after[i]) + usual));
  }
  return largest;
}

/// At the solution no drift is below 0, unless a cycle of states has a negative cost.
void refuse_endless_gain(const DecisionProcess& process, Wall wall, Iterate iterate) {
  constexpr double kClearShare = 1e-6;
  const Numbers drift = minimise_drift(process, wall, iterate.values, iterate.choices);
  const PolicyChain chain(process, iterate.choices, {0, 1});
  const std::vector<bool> ends = can_leak(chain.matrix);
  double scale = 0;
  for (const double cost : process.cost) scale = std::max(scale, std::fabs(cost));
  for (const double cost : process.stage_cost)
    scale = std::max(scale, std::fabs(cost) / process.problem().horizon.length(0));
  for (std::size_t state = 0; state < process.size(); ++state) {
    if (ends[chain.node_of(state)] || drift[state] >= -kClearShare * scale) continue;
    const Expression& target = process.problem().horizon.target.value();
    refuse(target.where(),
           "the cost has no minimum: from the state {} a policy can keep away from the target {}, "
           "and earn without end. Give a discount, or minimise the average",
           process.problem().describe((*process.states)[state]), quote(target.text()));
  }
}

}  // namespace

Choices keep_ending(const DecisionProcess& process, Choices wished, const Choices& sure) {
  if (wished == sure) return wished;
  const std::size_t groups = process.groups->size();
  const PolicyChain chain(process, wished, {0, 1});
  const std::vector<bool> ends = can_leak(chain.matrix);
  for (std::size_t i = 0; i < wished.size(); ++i) {
    if (!ends[chain.node_of(i / groups)]) wished[i] = sure[i];
  }
  return wished;
}

Iterate improve_until_settled(const Run& run, const DecisionProcess& process, const WallRule& wall,
                              Iterate iterate, double tolerance, std::size_t max_policies) {
  // A rough evaluation is enough to improve on, and the next one goes on from it. But where options
  // nearly tie, its errors decide between them and can feed on themselves, so a change that grows
  // makes it finer.
  constexpr double kFinest = 1e-8;
  constexpr double kRefinement = 0.1;
  double reduction = 1e-4;
  // Below this change, a few policies that do not halve it mean that only rounding is left.
  constexpr double kNearRounding = 1e-5;
  constexpr std::size_t kMaxStalls = 4;
  // A value of 0 is approached without end, and its square would soon underflow.
  constexpr double kVanished = 1e-120;
  const bool must_end = run.problem.horizon.criterion == Criterion::Total;
  auto& [choices, values] = iterate;
  double least_change = kInfinity;
  for (std::size_t count = 1, stalls = 0;; ++count) {
    Numbers better = PolicySolver(process, wall(values), choices).evaluate(values, reduction);
    for (double& value : better) {
      check_cost_limit(run.problem, value);
      if (std::fabs(value) < kVanished) value = 0;
    }
    const double change = relative_change(values, better);
    values = std::move(better);
    stalls = change < kNearRounding && change > least_change / 2 ? stalls + 1 : 0;
    if (change > std::max(2 * least_change, kNearRounding))
      reduction = std::max(kRefinement * reduction, kFinest);
    if (count > 1) least_change = std::min(least_change, change);
    if ((count > 1 && change <= tolerance) || stalls == kMaxStalls) break;
    if (count == max_policies) return iterate;
    run.progress().part(fmt::format("{} states, policy {}", process.size(), count + 1), 0, 0);
    run.comm.heed_stop_request();
    Choices improved = choices;
    minimise_drift(process, wall(values), values, improved);
    choices = must_end ? keep_ending(process, std::move(improved), choices) : std::move(improved);
  }
  if (must_end) refuse_endless_gain(process, wall(values), iterate);
  return iterate;
}

}  // namespace jumpctl::core
