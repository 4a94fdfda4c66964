#include "solve/evaluation/tail.hpp"

#include <algorithm>
#include <numeric>

#include "simulate/ode/limit_ode.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// The ratio of the series is taken between windows of this share of the stages, which averages
/// over noise and oscillations, and leaves out the transient at the start.
constexpr std::size_t kWindows = 8;
/// The cost has faded when the last window has this share of it. Without growth it has 5e-6.
constexpr double kFadedShare = 1e-4;
/// A series that would add this many times the cost so far cannot be told from one that diverges.
constexpr double kMaxTail = 50;
/// Pilot paths stop at this count, so that other paths do not pass the limit.
constexpr double kMaxPilotCount = limits::kCount / 100;

/// `run_stage` returns a stage's discounted cost, or nothing if the counts have grown too large.
Numbers follow_stages(std::size_t usual_stages,
                      const std::function<std::optional<double>(std::size_t stage)>& run_stage) {
  Numbers costs;
  for (std::size_t end = usual_stages; costs.size() < limits::kStages;) {
    const std::optional<double> cost = run_stage(costs.size());
    if (!cost) break;
    costs.push_back(*cost);
    if (costs.size() < end) continue;
    if (estimate_tail(costs).has_faded) break;
    end += end / kWindows + 1;
  }
  return costs;
}

}  // namespace

Tail estimate_tail(std::span<const double> stage_costs) {
  const std::size_t width = std::max<std::size_t>(stage_costs.size() / kWindows, 1);
  if (stage_costs.size() < 3 * width) return {};
  const auto window = [&](std::size_t from_end) {
    const std::span<const double> costs = stage_costs.last((from_end + 1) * width).first(width);
    return std::accumulate(costs.begin(), costs.end(), 0.0);
  };
  double size = 0;
  for (const double cost : stage_costs) size += std::fabs(cost);
  const double last = window(0);
  if (std::fabs(last) <= kFadedShare * size) return {0, std::fabs(last)};
  const auto series = [&](double ratio) {
    const double sum = last * ratio / (1 - ratio);
    if (std::fabs(ratio) < 1 && std::fabs(sum) < kMaxTail * size) return sum;
    return kInfinity;
  };
  const double cost = series(last / window(1));
  const double other = series(window(1) / window(2));
  return {cost, std::isinf(other) ? std::fabs(cost) : std::fabs(cost - other), false};
}

Problem cut_after(Problem problem, std::size_t stages) {
  std::vector<double>& times = problem.horizon.times;
  const double step = problem.horizon.length(0);
  times.resize(stages + 1);
  for (std::size_t k = 0; k <= stages; ++k) times[k] = static_cast<double>(k) * step;
  return problem;
}

Numbers follow_until_faded(const Run& run, const Policy& policy) {
  const auto compute = [&](Range /*units*/) {
    const Problem longest = cut_after(run.problem, limits::kStages);
    const Simulator simulator(longest, run.simulator.stepping());
    SampleBlock block{.samples = {0, kMinBatch}};
    PathBatch batch = start_paths(run, {&block, 1}, Purpose::PilotStatistics);
    return follow_stages(run.stages(), [&](std::size_t stage) -> std::optional<double> {
      rollout_stage(simulator, policy, batch, batch.all(), stage);
      double mean = 0;
      for (const PathIndex path : batch.all()) {
        if (std::ranges::max(batch.state(path)) > kMaxPilotCount) return std::nullopt;
        mean += std::exchange(batch[path].cost, 0) / kMinBatch;
      }
      return mean;
    });
  };
  return run.comm.run({.units = 1, .compute = compute, .quiet = true});
}

Numbers follow_ode_until_faded(const Problem& problem, const Sequence& controls) {
  const Problem longest = cut_after(problem, limits::kStages);
  const LimitOde ode(longest);
  OdePoint point = ode.start();
  return follow_stages(controls.size(), [&](std::size_t stage) -> std::optional<double> {
    if (std::ranges::max(point.counts) > kMaxPilotCount) return std::nullopt;
    ode.run_stage(point, controls[std::min(stage, controls.size() - 1)], stage);
    return std::exchange(point.cost, 0);
  });
}

InfiniteCost::InfiniteCost(const Problem& problem, std::size_t stages)
    : InputError(fmt::format(
          "{}: the cost is infinite, as far as {} stages show: it grows at least as fast as the "
          "discount of {:g} shrinks it. Raise the discount, or limit the growth",
          problem.horizon.where, stages, problem.horizon.discount)) {}

}  // namespace jumpctl::core
