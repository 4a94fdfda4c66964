#include "solve/stationary.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/laws.hpp"

namespace jumpctl::core {

FixedPoint iterate_values(const Run& run, const StateSet& states, const Backup& backup,
                          double tolerance) {
  // The bound shrinks at least as fast as the weights do, so this many horizons reach rounding.
  constexpr std::size_t kMaxHorizons = 3;
  constexpr double kMinScale = 1e-5;
  const double decay = run.problem.horizon.weight(1);
  const std::size_t start = states.nearest(run.problem.start(), kInfinity).value();
  Numbers value(states.size());
  Numbers cost_to_go(states.size());
  for (FixedPoint point;;) {
    point.values = backup(cost_to_go);
    Moments change;
    double largest = 0;
    for (std::size_t i = 0; i < states.size(); ++i) {
      const std::span<const double> q = point.values.row(i);
      const double min = *std::min_element(q.begin(), q.end());
      check_cost_limit(run.problem, min);
      change.add(min - std::exchange(value[i], min));
      cost_to_go[i] = decay * min;
      largest = std::max(largest, std::fabs(min));
    }
    // All later iterations together add between these multiples of the least and the most change.
    const double rest = decay / (1 - decay);
    const double shift = rest * (change.max + change.min) / 2;
    const double goal = tolerance * std::max(std::fabs(value[start] + shift), kMinScale * largest);
    point.error_bound = rest * (change.max - change.min) / 2;
    if (++point.iterations >= kMaxHorizons * run.stages() || point.error_bound <= goal) {
      for (double& q : point.values.q) q += shift;
      return point;
    }
    const double done =
        std::clamp(std::log(point.error_bound * tolerance / goal) / std::log(tolerance), 0.0, 1.0);
    run.progress().part(
        fmt::format("iteration {}, error under {:.1g}", point.iterations, point.error_bound), done,
        done);
  }
}

void adopt_fixed_point(const Run& run, std::shared_ptr<const StateSet> states, FixedPoint point,
                       StageSink& sink, Solution& solution) {
  solution.policy.tables.resize(1);
  solution.adopt_stage(run, 0, std::move(states), point.values, sink);
  solution.figures["error_bound"] = point.error_bound;
  solution.figures["iterations"] = static_cast<double>(point.iterations);
}

}  // namespace jumpctl::core
