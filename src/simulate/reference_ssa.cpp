#include "simulate/reference_ssa.hpp"

#include <algorithm>

#include "model/laws.hpp"

namespace jumpctl::core {

ReferencePath reference_ssa(const Problem& problem, const Sequence& controls,
                            std::mt19937_64& random) {
  const Horizon& horizon = problem.horizon;
  std::uniform_real_distribution<double> uniform;
  std::vector<double> state = problem.start();
  std::vector<double> cumulative;
  double cost = 0;
  for (std::size_t stage = 0; stage < horizon.stages(); ++stage) {
    const std::size_t control = controls[stage];
    double time = horizon.times[stage];
    cost += horizon.weight(stage) * stage_cost(problem, control, state, time);
    while (true) {
      double total = 0;
      cumulative.clear();
      for (const Reaction& reaction : problem.reactions) {
        cumulative.push_back(total += propensity(problem, reaction, control, state));
      }
      const double left = horizon.times[stage + 1] - time;
      const double wait = total > 0 ? std::exponential_distribution(total)(random) : kInfinity;
      const double step = std::min(wait, left);
      cost += horizon.weight(stage) * step *
              running_cost(problem, control, state, time + step * uniform(random));
      if (wait >= left) break;
      time += wait;
      const auto chosen =
          std::upper_bound(cumulative.begin(), cumulative.end() - 1, total * uniform(random));
      const Reaction& reaction =
          problem.reactions[static_cast<std::size_t>(chosen - cumulative.begin())];
      for (const auto& [species, change] : reaction.equation.jump)
        state[species] += static_cast<double>(change);
    }
  }
  return {state, cost + horizon.weight(horizon.stages()) * terminal_cost(problem, state)};
}

}  // namespace jumpctl::core
