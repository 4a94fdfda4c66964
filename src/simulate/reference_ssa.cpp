#include "simulate/reference_ssa.hpp"

#include <algorithm>

#include "model/impulse.hpp"
#include "model/laws.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {
namespace {

/// Returns the integral of the running cost.
double walk_sub_interval(const Problem& problem, std::size_t control, const SubInterval& interval,
                         std::vector<double>& state, std::mt19937_64& random) {
  std::uniform_real_distribution<double> uniform;
  std::vector<double> cumulative;
  std::vector<double> before;
  double cost = 0;
  for (double time = interval.from;;) {
    double total = 0;
    cumulative.clear();
    for (const Reaction& reaction : problem.reactions)
      cumulative.push_back(total += propensity(problem, reaction, control, state, interval.time));
    const double left = interval.to - time;
    const double wait = total > 0 ? std::exponential_distribution(total)(random) : kInfinity;
    const double step = std::min(wait, left);
    cost += step * running_cost(problem, control, state, time + step * uniform(random));
    if (wait >= left) return cost;
    time += wait;
    const auto chosen =
        std::upper_bound(cumulative.begin(), cumulative.end() - 1, total * uniform(random));
    const Reaction& reaction =
        problem.reactions[static_cast<std::size_t>(chosen - cumulative.begin())];
    before = state;
    for (const auto& [species, change] : reaction.equation.jump)
      state[species] += static_cast<double>(change);
    fire_after_move(problem, control, interval.time, before, state);
  }
}

}  // namespace

ReferencePath reference_ssa(const Problem& problem, const Sequence& controls,
                            std::mt19937_64& random) {
  const Horizon& horizon = problem.horizon;
  std::vector<double> state = problem.start();
  double cost = 0;
  for (std::size_t stage = 0; stage < horizon.stages(); ++stage) {
    const std::size_t control = controls[stage];
    cost += horizon.weight(stage) * stage_cost(problem, control, state, horizon.times[stage]);
    apply_impulse(problem, control, stage, state);
    for (const SubInterval& interval :
         sub_intervals(problem, horizon.times[stage], horizon.times[stage + 1])) {
      if (interval.enters) fire_on_entering(problem, control, interval.epoch, state);
      if (interval.to > interval.from)
        cost +=
            horizon.weight(stage) * walk_sub_interval(problem, control, interval, state, random);
    }
  }
  return {state, cost + horizon.weight(horizon.stages()) * terminal_cost(problem, state)};
}

}  // namespace jumpctl::core
