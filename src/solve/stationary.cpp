#include "solve/stationary.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/laws.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

SolvedStage iterate_values(const Run& run, const std::shared_ptr<const StateSet>& states,
                           const Backup& backup, double tolerance) {
  // The bound shrinks at least as fast as the weights do, so this many horizons reach rounding.
  constexpr std::size_t kMaxHorizons = 3;
  // Where the start's value is near 0, the goal refers to this share of the largest value instead.
  constexpr double kMinScale = 1e-5;
  const double decay = run.problem.horizon.weight(1);
  const std::size_t start = states->nearest(run.problem.start(), kInfinity).value();
  Numbers value(states->size());
  Numbers cost_to_go(states->size());
  for (std::size_t iteration = 1;; ++iteration) {
    QValues values = backup(cost_to_go);
    Moments change;
    double largest = 0;
    for (std::size_t i = 0; i < states->size(); ++i) {
      const std::span<const double> q = values.row(i);
      const double best = *std::min_element(q.begin(), q.end());
      check_cost_limit(run.problem, best);
      change.add(best - std::exchange(value[i], best));
      cost_to_go[i] = decay * best;
      largest = std::max(largest, std::fabs(best));
    }
    // All later iterations together add between these multiples of the min and the max change.
    const double rest = decay / (1 - decay);
    const double shift = rest * (change.max + change.min) / 2;
    const double goal = tolerance * std::max(std::fabs(value[start] + shift), kMinScale * largest);
    const double error_bound = rest * (change.max - change.min) / 2;
    if (iteration >= kMaxHorizons * run.stages() || error_bound <= goal) {
      for (double& q : values.q) q += shift;
      return {.states = states,
              .values = std::move(values),
              .figures = {{"error_bound", error_bound},
                          {"iterations", static_cast<double>(iteration)}}};
    }
    const double done =
        std::clamp(std::log(error_bound * tolerance / goal) / std::log(tolerance), 0.0, 1.0);
    run.progress().part(fmt::format("iteration {}, error under {:.1g}", iteration, error_bound),
                        done, done);
  }
}

}  // namespace jumpctl::core
